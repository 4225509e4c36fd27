/* What the files of the job module share. */
#pragma once

#include "journal.h"
#include "replicas.h"

typedef struct {
  MPI_Comm world;
  int rank, ranks;
  double started; /* by machine_clock() */

  Settings settings;
  Plan plan;
  const Kernel *kernel;
  Store *store;
  bool began; /* whether the store holds the directory */
  Replicas *replicas;

  Schedule schedule;
  Tally tally; /* the latest */

  Journal journal;
  bool ends_with_slurm; /* whether the deadline is Slurm's */
  double io_seconds;
  int checkpoints;
} Job;

/* These tell the user, and do nothing on ranks but 0. */
void report_start(Job *job, bool resumed);
void report_progress(Job *job);
void report_end(Job *job, Step ending);
