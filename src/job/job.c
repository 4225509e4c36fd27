#include "z2surf/job/job.h"

#include <math.h>
#include <stdlib.h>
#include <time.h>

#include "job_parts.h"
#include "z2surf/base/agree.h"
#include "z2surf/job/demand.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/slurm.h"
#include "z2surf/job/stop.h"
#include "z2surf/summary/summary.h"

/* The summary's time to read a stored number and to analyse one: about twice a correlator's. */
static const double READING_SECONDS = 3e-8, ANALYSING_SECONDS = 6e-7;

/* Slurm's clock is not ours, and the batch script needs time to requeue the job. */
static const double SLURM_MARGIN_SECONDS = 30, SLURM_MARGIN_SHARE = 0.1;

static double age(const Job *job) {
  return machine_clock() - job->started;
}

/* MPI waits by spinning, which would cost a core for each rank that has nothing to do. */
static void sleep_until_done(MPI_Request request) {
  double patience = machine_clock() + 1e-3;
  for (int done = 0; !done;) {
    MPI_Request_get_status(request, &done, MPI_STATUS_IGNORE);
    if (!done && machine_clock() > patience)
      nanosleep(&(struct timespec){.tv_nsec = 300000}, NULL);
  }
}

static void take_tally(Job *job) {
  Tally own = replicas_tally(job->replicas);
  own.signal = stop_signal();
  const Supervisor *supervisor = job->supervisor;
  if (supervisor && job->rank == 0 && !supervisor->attend(supervisor->context, job_progress(job)))
    own.signal = own.signal ? own.signal : SIGNAL_OF_SUPERVISOR;
  own.stop_file = job->rank == 0 && job->began && stop_file_exists(store_path(job->store));
  own.now = age(job);
  MPI_Request request;
  MPI_Iallreduce(&own, &job->tally, sizeof own / sizeof own.now, MPI_DOUBLE, MPI_MAX, job->world,
                 &request);
  sleep_until_done(request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
}

static bool fits_machine(Job *job, Error *error) {
  double own = demand_of_rank(&job->plan, &job->settings, job->rank);
  double node_bytes = 0;
  MPI_Comm node;
  MPI_Comm_split_type(job->world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Allreduce(&own, &node_bytes, 1, MPI_DOUBLE, MPI_SUM, node);
  MPI_Comm_free(&node);
  job->kernel = machine_kernel(&job->settings, error);
  return agree(job->kernel && machine_check_memory(&job->settings, node_bytes, own, error),
               job->world, error);
}

/* Everything that can refuse the job, before it allocates or writes. */
static bool prepare(Job *job, Error *error) {
  Settings *settings = &job->settings;
  const Settings *stored = store_settings(job->store);
  int ranks = job->supervisor ? job->supervisor->nominal_ranks : job->ranks;
  bool ok = stored
                ? settings_resume(settings, stored, error)
                : settings_check_new(settings, error) && settings_resolve(settings, ranks, error);
  ok = ok && plan_make(settings, job->ranks, &job->plan, error);
  /* Rounding could make unlike processors choose differently. */
  MPI_Bcast(settings, sizeof *settings, MPI_BYTE, 0, job->world);
  MPI_Bcast(&job->plan, sizeof job->plan, MPI_BYTE, 0, job->world);
  return agree(ok, job->world, error) && fits_machine(job, error);
}

/* Books the reading or writing of a checkpoint, which began at the last tally. */
static void note_saved(Job *job) {
  double before = job->tally.now;
  replicas_saved(job->replicas);
  take_tally(job);
  job->schedule.saved = job->tally.now;
  job->schedule.checkpoint_seconds =
      fmax(job->schedule.checkpoint_seconds, job->tally.now - before);
  job->io_seconds += job->tally.now - before;
}

static void pass_on_notice(Job *job) {
  Error notice;
  if (store_take_notice(job->store, &notice))
    journal_warn(&job->journal, notice.message);
}

static bool checkpoint(Job *job, Error *error) {
  job_target_assess(job);
  Holding holding = replicas_holding(job->replicas);
  if (!store_commit(job->store, &holding, error))
    return false;
  pass_on_notice(job);
  job->checkpoints++;
  job->unstored_verdict = false;
  note_saved(job);
  return true;
}

/* The origin comes first, since its checksum enters the chains' random numbers. */
static bool create_replicas(Job *job, int stored_replicas, Error *error) {
  Origin *origin = NULL;
  if (settings_starts_from_run(&job->settings) && stored_replicas < job->settings.replicas) {
    origin = origin_open(&job->settings, job->world, error);
    if (!origin)
      return false;
  }
  job->replicas = replicas_create(&job->settings, &job->plan, job->kernel, job->world);
  replicas_start(job->replicas, stored_replicas, origin);
  return !origin || origin_close(origin, job->world, error);
}

static bool load(Job *job, int stored_replicas, Error *error) {
  if (!create_replicas(job, stored_replicas, error))
    return false;
  take_tally(job);
  Holding holding = replicas_holding(job->replicas);
  if (!store_begin(job->store, &job->settings, &job->plan.grid, job->kernel->name, &holding, error))
    return false;
  job->began = true;
  replicas_restored(job->replicas, stored_replicas);
  job->checkpoints = stored_replicas == 0;
  note_saved(job);
  return true;
}

Deadline job_deadline(double walltime, double started, Journal *journal) {
  double limit = walltime > 0 ? walltime : INFINITY, left = slurm_time_left();
  if (isnan(left) && isinf(limit))
    journal_warn(journal, "squeue does not tell when this Slurm job ends. Set job.walltime, or "
                          "the work since the last checkpoint is lost.");
  double end =
      machine_clock() - started + left - fmin(SLURM_MARGIN_SECONDS, SLURM_MARGIN_SHARE * left);
  return (Deadline){fmin(limit, end), end < limit};
}

static void set_deadline(Job *job) {
  Deadline deadline = {0};
  if (job->rank == 0)
    deadline = job->supervisor
                   ? job->supervisor->deadline
                   : job_deadline(job->settings.job.walltime, job->started, &job->journal);
  MPI_Bcast(&deadline.seconds, 1, MPI_DOUBLE, 0, job->world);
  job->schedule.deadline = deadline.seconds;
  job->ends_with_slurm = deadline.is_slurms;
}

static double summary_seconds(const Job *job, double row_numbers) {
  Calendar calendar = settings_calendar(&job->settings);
  double bins = (double)calendar_bins_in(&calendar, (int64_t)fmax(0, job->tally.most_measured));
  double merged = calendar.binning == BINNING_GROWING ? fmin(bins, GROWING_BINS) : bins;
  return row_numbers * (READING_SECONDS * bins + ANALYSING_SECONDS * merged);
}

/* Works in slices until the job must end, and saves. */
static bool work(Job *job, Error *error) {
  const Settings *settings = &job->settings;
  double row_numbers = (double)settings->replicas * plan_bin_numbers(&settings->model);
  take_tally(job);
  job->schedule.began = job->tally.now;
  job->schedule.checkpoint_every = settings->job.checkpoint_every;
  for (;;) {
    job->schedule.summary_seconds = summary_seconds(job, row_numbers);
    double seconds = 0;
    Step step = schedule_next(&job->schedule, &job->tally, &seconds);
    if (step == STEP_COMPLETE && (step = job_target_review(job)) == STEP_WORK) {
      take_tally(job);
      continue;
    }
    if (step == STEP_WORK) {
      report_progress(job);
      replicas_work(job->replicas,
                    job->supervisor ? fmin(seconds, job->supervisor->slice) : seconds);
      take_tally(job);
      continue;
    }
    if ((job->tally.unstored_rounds > 0 || job->unstored_verdict) && !checkpoint(job, error))
      return false;
    if (step == STEP_CHECKPOINT)
      continue;
    if (step == STEP_STOP_FILE && job->rank == 0)
      stop_file_acknowledge(store_path(job->store));
    if (step == STEP_UNREACHABLE && job->rank == 0)
      stop_file_leave_receipt(store_path(job->store));
    job->ending = step;
    report_end(job, step);
    return true;
  }
}

static bool start_and_work(Job *job, Error *error) {
  const Settings *stored = store_settings(job->store);
  int stored_replicas = stored ? stored->replicas : 0;
  bool changed = stored && settings_differ(&job->settings, stored);
  if (!load(job, stored_replicas, error) || !job_target_begin(job, changed, error))
    return false;
  take_tally(job);

  bool complete = job->tally.rounds_left == 0;
  if (!complete)
    journal_open_log(&job->journal, store_path(job->store));
  pass_on_notice(job);
  /* At once, or a job that is killed early would leave an extended run looking complete. */
  if ((changed || job->unstored_verdict) && !checkpoint(job, error))
    return false;
  if (complete) {
    report_complete(job);
    return true;
  }
  if (!store_check_room(job->store, error))
    return false;
  if (job->rank == 0)
    stop_file_forget(store_path(job->store));
  set_deadline(job);
  report_start(job, stored_replicas > 0);
  return work(job, error);
}

static bool print_summary(Job *job, Error *error) {
  char *text = NULL;
  size_t size = 0;
  FILE *buffer = open_memstream(&text, &size);
  bool ok = summary_publish(job->store, buffer, error);
  if (buffer && fclose(buffer) == 0 && size > 0)
    journal_quote(&job->journal, text);
  free(text);
  return ok;
}

static bool summarise(Job *job, Error *error) {
  bool ok = job->rank != 0 || print_summary(job, error);
  MPI_Request request;
  MPI_Ibarrier(job->world, &request);
  sleep_until_done(request);
  MPI_Wait(&request, MPI_STATUS_IGNORE);
  return agree(ok, job->world, error);
}

bool job_run(const Settings *settings, double started, const Supervisor *supervisor, MPI_Comm world,
             FILE *out, Step *ending, Error *error) {
  Job job = {.world = world,
             .started = started,
             .supervisor = supervisor,
             .settings = *settings,
             .ending = STEP_COMPLETE};
  MPI_Comm_rank(world, &job.rank);
  MPI_Comm_size(world, &job.ranks);
  if (job.rank == 0)
    job.journal = journal_make(out);
  job.journal.subject = supervisor ? settings->output : NULL;

  job.store = store_open(settings->output, world, error);
  bool ok = job.store && prepare(&job, error);
  if (ok) {
    ok = start_and_work(&job, error);
    live_series_destroy(job.live);
    replicas_destroy(job.replicas); /* the summary may need the memory */
  }
  ok = ok && summarise(&job, error);
  if (job.store)
    pass_on_notice(&job);
  if (!ok)
    journal_log(&job.journal, "Failed: %s", error->message);
  journal_close(&job.journal);
  store_close(job.store);
  *ending = job.ending;
  return ok;
}
