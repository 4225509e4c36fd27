/* What a campaign tells its user. For rank 0. */
#pragma once

#include "z2surf/campaign/board.h"
#include "z2surf/job/job.h"

typedef struct {
  Journal journal;
  FILE *failures;
  double done_before; /* the work that earlier jobs did */
  bool told_of_idle;
} Bulletin;

/* Once the board holds all points. */
void bulletin_open(Bulletin *bulletin, const Board *board, Deadline deadline);
void bulletin_end(Bulletin *bulletin, const Board *board, int point, double now);
void bulletin_failure(Bulletin *bulletin, const ScanPoint *point, const Error *error);

/* To be called often. `now` is the job's age. */
void bulletin_progress(Bulletin *bulletin, const Board *board, double now);

const char *bulletin_deadline_name(Deadline deadline);
