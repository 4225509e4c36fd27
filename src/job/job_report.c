/* The words of a job. */
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "job_parts.h"
#include "z2surf/base/units.h"
#include "z2surf/base/version.h"
#include "z2surf/job/advice.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/stop.h"

/* How far the replica that is furthest behind has got. */
static Text position(const Job *job) {
  const Settings *settings = &job->settings;
  int64_t measured = tally_measured(&job->tally), longest = (int64_t)job->tally.thermalization;
  Text text;
  if (measured < 0)
    (void)snprintf(text.text, sizeof text.text, "thermalisation %" PRId64 " of %" PRId64 "%s",
                   longest + measured, longest,
                   longest < settings->max_thermalization ? " or more" : "");
  else if (settings->iterations == 0)
    (void)snprintf(text.text, sizeof text.text, "iteration %" PRId64, measured);
  else
    (void)snprintf(text.text, sizeof text.text, "iteration %" PRId64 " of %s%" PRId64, measured,
                   settings->relative_error > 0 ? "at most " : "", settings->iterations);
  return text;
}

static void log_settings(Job *job) {
  FILE *log = job->journal.log;
  if (log) {
    (void)fputc('\n', log);
    settings_print(&job->settings, log);
    (void)fputc('\n', log);
  }
}

void report_start(Job *job, bool resumed) {
  if (job->rank != 0)
    return;
  Journal *journal = &job->journal;
  const Model *model = &job->settings.model;
  char host[256] = "";
  gethostname(host, sizeof host - 1);
  journal_log(journal, "z2surf %s, commit %s, on %s; run %016" PRIx64, version_number(),
              version_commit(), host, store_identity(job->store));
  log_settings(job);
  journal_say(journal, "%s %s%s%s: %s on %s at beta = %.10g", resumed ? "Continuing" : "Starting",
              job->settings.output, resumed ? " from " : "", resumed ? position(job).text : "",
              settings_algorithm_name(model->algorithm),
              units_list(model->geometry.extent, model->geometry.dimension).text, model->beta);
  char plan[256];
  plan_describe(&job->plan, model, plan, sizeof plan);
  journal_say(journal, "%s; kernel %s", plan, job->kernel->name);
  if (isfinite(job->schedule.deadline))
    journal_say(journal, "The job ends within %s (%s).",
                units_duration(fmax(job->schedule.deadline, 0)).text,
                job->ends_with_slurm ? "Slurm's end time" : "job.walltime");
  Advice advice = advice_for(&job->settings, &job->plan, job->kernel);
  for (int i = 0; i < advice.count; i++)
    journal_say(journal, "Advice: %s", advice.text[i]);
}

/* Of all teams together, if they are as fast as rank 0's. */
static double iterations_per_second(const Job *job) {
  const Pace *pace = replicas_pace(job->replicas);
  double iteration = (double)model_rounds_per_iteration(&job->settings.model);
  return pace->rounds > 0 ? job->plan.teams * pace->rounds / iteration / pace->seconds : 0;
}

void report_complete(Job *job) {
  const Settings *settings = &job->settings;
  journal_say(&job->journal, "The run in %s is already complete.", settings->output);
  if (settings->iterations > 0 && job->tally.most_measured > (double)settings->iterations)
    journal_say(&job->journal,
                "It has gone beyond run.iterations = %" PRId64
                ", and its results use all that it measured.",
                settings->iterations);
}

JobProgress job_progress(const Job *job) {
  const Tally *tally = &job->tally;
  if (tally->round_seconds == 0)
    return (JobProgress){0};
  const TargetRecord *target = store_target(job->store);
  double length = stored_target_length(&job->settings, target);
  double measured = (double)tally_measured(tally);
  return (JobProgress){
      .done = fmin((tally->thermalization + measured) / (tally->thermalization + length), 0.999),
      .seconds_left = job->live
                          ? (fmax(length, (double)job->aim) - measured) * job_iteration_seconds(job)
                          : tally->seconds_left,
      .foreseen = !job->live || target->iterations > 0};
}

void report_progress(Job *job) {
  const Tally *tally = &job->tally;
  if (job->rank != 0 || tally->round_seconds == 0)
    return;
  const Settings *settings = &job->settings;
  const TargetRecord *target = store_target(job->store);
  JobProgress progress = job_progress(job);
  char text[512];
  int used =
      snprintf(text, sizeof text, "%5.1f%%  %s, %.3g iterations/s",
               floor(1000 * progress.done) / 10, position(job).text, iterations_per_second(job));
  if (progress.foreseen)
    used += snprintf(text + used, sizeof text - (size_t)used, ", %s left",
                     units_duration(progress.seconds_left).text);
  if (job->live && tally_measured(tally) >= 0)
    (void)snprintf(text + used, sizeof text - (size_t)used, "; %s",
                   stored_target_text(settings, target, tally_measured(tally)).text);
  journal_progress(&job->journal, tally->now, text);
}

void report_forecast(Job *job, const TargetForecast *forecast, bool gives_up) {
  if (forecast->chance == CHANCE_FAIR || (job->warned && !gives_up))
    return;
  char text[sizeof forecast->reason + 128];
  (void)snprintf(text, sizeof text, "The target %s %s unreachable: %s", job->settings.target.text,
                 forecast->chance == CHANCE_NONE ? "is" : "may be", forecast->reason);
  journal_warn(&job->journal, text);
  job->warned = true;
}

static void log_time(Job *job, const char *name, double seconds, double total) {
  journal_log(&job->journal, "  %-10s %12.3f s %5.1f%%", name, seconds, 100 * seconds / total);
}

static void log_time_split(Job *job, double total) {
  const Stopwatch *stopwatch = replicas_stopwatch(job->replicas);
  double in_rounds = replicas_pace(job->replicas)->seconds;
  /* The stopwatch times only a sample of short rounds, so it gives their shares, not their sum. */
  double sampled = 0;
  for (Phase phase = 0; phase < PHASE_COUNT; phase++)
    sampled += stopwatch->seconds[phase];
  journal_log(&job->journal,
              "Time on rank 0, with %s:", units_count(job->checkpoints, "checkpoint").text);
  for (Phase phase = 0; phase < PHASE_COUNT; phase++)
    if (stopwatch->seconds[phase] > 0)
      log_time(job, phase_name(phase), in_rounds * stopwatch->seconds[phase] / sampled, total);
  log_time(job, "I/O", job->io_seconds, total);
  log_time(job, "other", total - in_rounds - job->io_seconds, total);
}

static const char *cause(const Job *job, Step ending) {
  if (ending == STEP_SIGNAL && job->tally.signal == SIGNAL_OF_SUPERVISOR)
    return "its scan";
  if (ending == STEP_SIGNAL)
    return stop_signal_name((int)job->tally.signal);
  if (ending == STEP_STOP_FILE)
    return "the stop file";
  return job->ends_with_slurm ? "Slurm's end time" : "job.walltime";
}

void report_end(Job *job, Step ending) {
  if (job->rank != 0)
    return;
  const Model *model = &job->settings.model;
  double total = machine_clock() - job->started;
  double rate = iterations_per_second(job);
  if (ending == STEP_COMPLETE)
    journal_say(&job->journal, "The run is complete%s.",
                job->live && !job->reached ? ": it has run.iterations, but not its error" : "");
  else if (ending == STEP_UNREACHABLE)
    journal_say(&job->journal,
                "Stopped at %s, as the target is unreachable. The same command tries as long "
                "again; with run.iterations, the run goes on to that.",
                position(job).text);
  else
    journal_say(&job->journal, "Stopped by %s at %s. The same command continues the run.",
                cause(job, ending), position(job).text);
  if (rate > 0)
    journal_say(&job->journal, "This job took %s: %.3g iterations/s, %.3g cube flips/s.",
                units_duration(total).text, rate,
                rate * (double)model_rounds_per_iteration(model) * team_round_flips(model));
  log_time_split(job, total);
}
