/* The messages between the dispatcher, on rank 0, and the other ranks. Receiving never blocks,
 * since MPI would wait by spinning, and rank 0 has a run of its own to work on. */
#pragma once

#include "z2surf/campaign/board.h"
#include "z2surf/job/job.h"

typedef enum { ORDER_RUN, ORDER_RECALL, ORDER_END } OrderKind;

/* The fields after `kind` are for ORDER_RUN. */
typedef struct {
  OrderKind kind;
  int point, ranks;
  int nominal_ranks;
  Deadline deadline; /* from now */
  bool prints;       /* the job's own lines, when it has ended */
} Order;

/* An order to run, with what its team needs. */
typedef struct {
  Order order;
  int *members;      /* room for all ranks; the first leads */
  Settings settings; /* only the leader gets them by post */
} Task;

typedef enum {
  REPORT_PROGRESS, /* from a leader */
  REPORT_RESULT,   /* likewise */
  REPORT_SIGNAL,   /* from any rank */
  REPORT_GOODBYE   /* the answer to ORDER_END, and a rank's last message */
} ReportKind;

typedef struct {
  ReportKind kind;
  int point, signal;
  JobProgress progress;
  PointState state;
  Error error; /* with POINT_FAILED */
} Report;

/* To all members but rank 0. */
void post_task(const Task *task, MPI_Comm post);
void post_order(OrderKind kind, int rank, MPI_Comm post);

/* False if nothing has come. While a rank is in a team, only ORDER_RECALL can come, for which
 * `members` is not needed. That may also come late, to a rank that is free again. */
bool post_take_order(Task *task, MPI_Comm post);

void post_report(const Report *report, MPI_Comm post);
bool post_take_report(Report *report, MPI_Comm post);

/* Sleeps between two looks, and longer the longer nothing has come since that machine_clock(). */
void post_doze(double since);
