/* One job that works on many runs. Rank 0 hands the points to teams of ranks as those become free,
 * and is itself a member of one. A point's results depend neither on its team nor on the order.
 *
 * Other jobs may work on the same points at the same time. */
#pragma once

#include <mpi.h>

#include "z2surf/campaign/board.h"

typedef struct {
  double started; /* machine_clock() at the start of this process */
  /* Each point is treated as a job of its own on all ranks would treat it: it has that default of
   * run.replicas, a job.walltime for itself, and prints its results. Otherwise the default is that
   * of one rank, and a job.walltime that all points share is that of the whole job. */
  bool per_point;
  bool keeps_stopped; /* a point with a file STOPPED is not tried again */
  FILE *out, *failures;
} CampaignOptions;

typedef struct {
  int count[POINT_STATE_COUNT];
  const char *cause; /* "SIGTERM" or "job.walltime" if that ended the job early, or else NULL */
  bool only_refused; /* all points that were tried failed on their settings */
} CampaignOutcome;

/* All ranks of `world` must call it. `points` is read, and the outcome given, on rank 0 only. */
CampaignOutcome campaign_run(const Points *points, const CampaignOptions *options, MPI_Comm world);

/* Whether a job would find nothing to do. Local, and without MPI. */
bool campaign_is_finished(const Points *points);
