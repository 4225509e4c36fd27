/* How a job works towards run.relative_error. The replicas meet at fixed lengths of the run, and
 * the first at which the target is reached ends it. So the end depends on the measurements alone.
 */
#include "job_parts.h"

static void aim_at(Job *job, int64_t iterations) {
  job->aim = min_int64(iterations, settings_length(&job->settings));
  replicas_aim(job->replicas, job->aim);
}

static int64_t review_from(const Job *job, int64_t measured) {
  Calendar calendar = settings_calendar(&job->settings);
  return calendar_review(&calendar, measured);
}

void job_target_assess(Job *job) {
  if (!job->live || job->reached)
    return;
  Holding holding = replicas_holding(job->replicas);
  job->target_status = live_series_status(job->live, &holding);
  if (job->rank != 0)
    return;
  TargetRecord *record = store_target(job->store);
  double seconds = job_iteration_seconds(job) * job->ranks;
  *record = stored_target_make(&job->settings, &job->target_status, job->tally.most_measured,
                               seconds > 0 ? seconds : record->core_seconds);
}

/* Judges the run where it stands, and aims at the next review unless that completes it. */
static void decide(Job *job, int64_t measured) {
  job_target_assess(job);
  job->reached = job->target_status.verdict == TARGET_REACHED;
  if (job->rank == 0)
    store_target(job->store)->reached = job->reached;
  job->unstored_verdict = job->reached;
  aim_at(job, job->reached ? 0 : review_from(job, measured + 1));
}

bool job_target_begin(Job *job, bool changed, Error *error) {
  job->reached = job->rank == 0 && store_target(job->store)->reached;
  MPI_Bcast(&job->reached, 1, MPI_C_BOOL, 0, job->world);
  if (job->reached || job->settings.relative_error == 0) {
    aim_at(job, job->reached ? 0 : INT64_MAX);
    return true;
  }
  Holding holding = replicas_holding(job->replicas);
  job->live =
      live_series_create(&job->settings, &job->plan, job->store, &holding, job->world, error);
  if (!job->live)
    return false;
  int64_t most = (int64_t)job->tally.most_measured, next = review_from(job, most);
  bool level = most == tally_measured(&job->tally);
  if (level && (changed || most == next))
    decide(job, most);
  else
    aim_at(job, next);
  return true;
}

/* Only at a doubling, so that the next job gets as long again. */
static bool may_give_up(const Job *job, int64_t measured) {
  return job->settings.iterations == 0 && bits_count((uint64_t)(measured / job->settings.bin)) == 1;
}

Step job_target_review(Job *job) {
  int64_t measured = job->aim;
  if (!job->live || job->reached)
    return STEP_COMPLETE;
  decide(job, measured);
  if (job->reached || job->aim == measured)
    return STEP_COMPLETE;
  int gives_up = false;
  if (job->rank == 0) {
    Effort effort = {measured, (int64_t)job->tally.thermalization, job->settings.replicas,
                     job_iteration_seconds(job)};
    TargetForecast forecast = target_forecast(&job->target_status, &effort);
    gives_up = forecast.chance == CHANCE_NONE && may_give_up(job, measured);
    report_forecast(job, &forecast, gives_up);
  }
  MPI_Bcast(&gives_up, 1, MPI_INT, 0, job->world);
  return gives_up ? STEP_UNREACHABLE : STEP_WORK;
}
