/* Which ranks work on which point, and what should start next. It is bookkeeping only: nothing
 * here communicates, or reads a clock or a file. None of it changes a result. */
#pragma once

#include "z2surf/campaign/points.h"

typedef enum {
  POINT_WAITING,
  POINT_RUNNING,
  POINT_ELSEWHERE, /* another job has it */
  POINT_PAUSED,    /* its time in this job is up */
  POINT_STOPPED,   /* by its stop file */
  POINT_GAVE_UP,   /* on its target */
  POINT_FAILED,
  POINT_COMPLETE,
  POINT_STATE_COUNT
} PointState;

typedef struct {
  PointState state;
  Changes settings;  /* complete ones, from the first point's */
  double work, done; /* as a Survey has them */
  int least;         /* ranks; 0 until that is needed */

  /* While it runs. */
  int ranks, leader;
  double began;
  double start_seconds, seconds_left; /* as its team has reported; 0 until then */
  bool recalled, keeps_team;
} Entry;

typedef struct {
  const Points *points;
  Entry *entries; /* one for each point */
  int ranks;
  double bytes_a_rank;
  int *point_of; /* each rank's, or NO_POINT */
} Board;

/* All points are waiting, and all ranks are free. Then enter each point that is to run. */
Board board_make(const Points *points, int ranks, double bytes_a_rank);
void board_enter(Board *board, int point, const Settings *complete, double work, double done);
void board_destroy(Board *board);

int board_count(const Board *board, PointState state);
int board_free_ranks(const Board *board);

/* Sets the longest point that can start running, with ranks in proportion to its work as far as it
 * can use them. Writes those to `members`, in rising order. NO_POINT if none can start. */
int board_start(Board *board, int *members);

/* Frees a running point's ranks. */
void board_finish(Board *board, int point, PointState state);

/* The running point that should start anew to take in the free ranks, or NO_POINT. */
int board_outgrown(const Board *board);
