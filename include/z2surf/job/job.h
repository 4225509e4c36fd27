/* One job: it starts or continues a run, and works until that is complete or it has to stop. */
#pragma once

#include <mpi.h>

#include "z2surf/job/journal.h"
#include "z2surf/job/schedule.h"
#include "z2surf/settings/settings.h"

typedef struct {
  double seconds; /* from the start; may be infinite */
  bool is_slurms;
} Deadline;

/* The earlier of `walltime`, unless that is 0, and of Slurm's end time less a margin. It may ask
 * Slurm's controller, so call it on one rank. */
Deadline job_deadline(double walltime, double started, Journal *journal);

typedef struct {
  double done; /* a share, below 1 */
  double seconds_left;
  bool foreseen; /* false while a target has no forecast, and the two say little */
} JobProgress;

/* What a campaign decides for a job that has only some of its ranks and of its time. */
typedef struct {
  int nominal_ranks; /* for the defaults that depend on the ranks */
  Deadline deadline; /* in place of job_deadline() */
  double slice;      /* the longest that the job works between two calls of attend(), if it can */
  /* Is called on rank 0. Once it returns false, the job stops as on a signal. */
  bool (*attend)(void *context, JobProgress progress);
  void *context;
} Supervisor;

/* `settings` come from settings_read(). Rank 0 prints progress and results to `out`. A clean stop
 * is a success, and `ending` says why it came. All ranks of `world` must call it with equal
 * settings and supervisors, which may be NULL, and get the same outcome.
 *
 * `started` is this process's machine_clock() at the start, from which the deadline counts. */
bool job_run(const Settings *settings, double started, const Supervisor *supervisor, MPI_Comm world,
             FILE *out, Step *ending, Error *error);
