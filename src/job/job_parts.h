/* What the files of the job module share. */
#pragma once

#include "live_series.h"
#include "replicas.h"
#include "z2surf/job/job.h"
#include "z2surf/job/journal.h"
#include "z2surf/job/target_forecast.h"

typedef struct {
  MPI_Comm world;
  int rank, ranks;
  double started;               /* by machine_clock() */
  const Supervisor *supervisor; /* or NULL */

  Settings settings;
  Plan plan;
  const Kernel *kernel;
  Store *store;
  bool began; /* whether the store holds the directory */
  Replicas *replicas;

  Schedule schedule;
  Tally tally; /* the latest */
  Step ending;

  int64_t aim; /* the measured iterations that all replicas work towards */
  /* With run.relative_error. */
  LiveSeries *live;
  TargetStatus target_status; /* the latest */
  bool reached, unstored_verdict;
  bool warned; /* of a poor forecast */

  Journal journal;
  bool ends_with_slurm; /* whether the deadline is Slurm's */
  double io_seconds;
  int checkpoints;
} Job;

/* Of the clock, for an iteration of all replicas; 0 before the first round. For rank 0. */
static inline double job_iteration_seconds(const Job *job) {
  const Pace *pace = replicas_pace(job->replicas);
  double rounds =
      (double)model_rounds_per_iteration(&job->settings.model) * plan_replicas_of(&job->plan, 0);
  return pace->rounds > 0 ? rounds * pace->seconds / pace->rounds : 0;
}

/* All ranks must call these, with a fresh tally, and take another afterwards. The first sets the
 * aim of any job, and the second says what follows once that is met. */
bool job_target_begin(Job *job, bool changed, Error *error);
Step job_target_review(Job *job);

/* Brings the store's record of the target up to date. It must come before each commit. */
void job_target_assess(Job *job);

/* In a tally, in place of a signal's number: the supervisor wants the job to stop. */
enum { SIGNAL_OF_SUPERVISOR = 1000 };

/* For rank 0; all zero before the first round. */
JobProgress job_progress(const Job *job);

/* These tell the user, and do nothing on ranks but 0. */
void report_start(Job *job, bool resumed);
void report_complete(Job *job);
void report_progress(Job *job);
void report_forecast(Job *job, const TargetForecast *forecast, bool gives_up);
void report_end(Job *job, Step ending);
