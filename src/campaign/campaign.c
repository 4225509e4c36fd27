/* The dispatcher. It has no rank of its own: rank 0 attends to it between slices of work. */
#include "z2surf/campaign/campaign.h"

#include <math.h>
#include <stdlib.h>

#include "bulletin.h"
#include "survey.h"
#include "worker.h"
#include "z2surf/base/memory.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/stop.h"

/* Between two looks at the whole board. */
static const double REVIEW_SECONDS = 0.25;

/* No point starts in this last share of the time, or in these last seconds if that is less. */
static const double LATE_SHARE = 0.1, LATE_SECONDS = 60;

/* For a point's line in the closing table. */
static const double CLOSING_SECONDS = 5e-3;

/* A job with nothing left but points that others hold waits this long, or this share of its age.
 * They may be about to end, or belong to ranks that have outlived a killed launcher. */
static const double PATIENCE_SECONDS = 10, PATIENCE_SHARE = 0.02;

typedef struct {
  const CampaignOptions *options;
  MPI_Comm world, post;
  Board board;
  Bulletin bulletin;

  /* Times are the job's age. */
  Deadline deadline;
  bool own_walltimes; /* whether job.walltime is each point's, and not the job's */
  double next_review, last_work;
  int signal;
  bool tried_any, only_refused;

  Task task, own_task; /* the one being posted; rank 0's own */
  bool has_own_task;
} Dispatcher;

static double age(const Dispatcher *dispatcher) {
  return machine_clock() - dispatcher->options->started;
}

static int nominal_ranks(const Dispatcher *dispatcher) {
  return dispatcher->options->per_point ? dispatcher->board.ranks : 1;
}

/* However short the limit, a job does some work, so that a chain of jobs comes to an end. */
static bool is_late(const Dispatcher *dispatcher) {
  double end = dispatcher->deadline.seconds;
  return dispatcher->tried_any && age(dispatcher) > end - fmin(LATE_SHARE * end, LATE_SECONDS);
}

static void note_failure(Dispatcher *dispatcher, int point, const Error *error) {
  dispatcher->only_refused &= error->status == STATUS_USAGE;
  bulletin_failure(&dispatcher->bulletin, &dispatcher->board.points->list[point], error);
}

static void enter_point(Dispatcher *dispatcher, int point) {
  Board *board = &dispatcher->board;
  Settings settings;
  Survey survey;
  Error error;
  points_settings(board->points, point, &settings);
  dispatcher->own_walltimes |= settings.job.walltime != board->points->first.job.walltime;
  if (!survey_point(&settings, nominal_ranks(dispatcher), &survey, &error)) {
    board_finish(board, point, POINT_FAILED);
    note_failure(dispatcher, point, &error);
    return;
  }
  board_enter(board, point, &settings, survey.work, survey.done);
  if (survey.finished)
    board_finish(board, point, POINT_COMPLETE);
  else if (!dispatcher->options->keeps_stopped) /* from now on, one is another job's decision */
    stop_file_forget(settings.output);
}

static void set_deadline(Dispatcher *dispatcher) {
  const Points *points = dispatcher->board.points;
  double walltime = dispatcher->own_walltimes ? 0 : points->first.job.walltime;
  Journal silent = {0}; /* no warning is due where the points have limits of their own */
  bool limited = points->first.job.walltime > 0;
  dispatcher->deadline = job_deadline(walltime, dispatcher->options->started,
                                      limited ? &silent : &dispatcher->bulletin.journal);
}

static Deadline deadline_of(const Dispatcher *dispatcher, const Settings *settings) {
  Deadline deadline = dispatcher->deadline;
  deadline.seconds -= age(dispatcher) + fmin(CLOSING_SECONDS * dispatcher->board.points->count,
                                             LATE_SHARE * deadline.seconds);
  double own = dispatcher->own_walltimes ? settings->job.walltime : 0;
  return own > 0 && own < deadline.seconds ? (Deadline){own, false} : deadline;
}

static void start_points(Dispatcher *dispatcher) {
  Board *board = &dispatcher->board;
  while (!dispatcher->signal && !is_late(dispatcher)) {
    Task *task = board->point_of[0] == NO_POINT ? &dispatcher->own_task : &dispatcher->task;
    int point = board_start(board, task->members);
    if (point == NO_POINT)
      return;
    points_settings(board->points, point, &task->settings);
    /* A new start would give it its time anew. */
    board->entries[point].keeps_team = dispatcher->own_walltimes && task->settings.job.walltime > 0;
    board->entries[point].began = age(dispatcher);
    task->order = (Order){.kind = ORDER_RUN,
                          .point = point,
                          .ranks = board->entries[point].ranks,
                          .nominal_ranks = nominal_ranks(dispatcher),
                          .deadline = deadline_of(dispatcher, &task->settings),
                          .prints = dispatcher->options->per_point};
    post_task(task, dispatcher->post);
    dispatcher->has_own_task |= task->members[0] == 0;
  }
}

static void recall(Dispatcher *dispatcher, int point) {
  Entry *entry = &dispatcher->board.entries[point];
  if (entry->state == POINT_RUNNING && !entry->recalled && entry->leader != 0)
    post_order(ORDER_RECALL, entry->leader, dispatcher->post);
  entry->recalled = true;
}

static void note_signal(Dispatcher *dispatcher, int signal) {
  if (!signal || dispatcher->signal)
    return;
  dispatcher->signal = signal;
  for (int point = 0; point < dispatcher->board.points->count; point++)
    recall(dispatcher, point);
}

static void note_progress(Dispatcher *dispatcher, int point, JobProgress progress) {
  Entry *entry = &dispatcher->board.entries[point];
  if (entry->start_seconds == 0)
    entry->start_seconds = age(dispatcher) - entry->began;
  if (progress.foreseen) {
    entry->done = progress.done;
    entry->seconds_left = progress.seconds_left;
  }
}

static void note_report(Dispatcher *dispatcher, const Report *report) {
  if (report->kind == REPORT_PROGRESS)
    note_progress(dispatcher, report->point, report->progress);
  if (report->kind == REPORT_RESULT) {
    bool worked = dispatcher->board.entries[report->point].start_seconds > 0;
    board_finish(&dispatcher->board, report->point, report->state);
    bulletin_end(&dispatcher->bulletin, &dispatcher->board, report->point, age(dispatcher));
    if (report->state == POINT_FAILED)
      note_failure(dispatcher, report->point, &report->error);
    else
      dispatcher->only_refused &= report->state == POINT_ELSEWHERE;
    if (report->state == POINT_ELSEWHERE) /* a pause, in which the job can end */
      dispatcher->next_review = age(dispatcher) + REVIEW_SECONDS;
    else
      dispatcher->last_work = age(dispatcher);
    dispatcher->tried_any |=
        worked || report->state == POINT_PAUSED || report->state == POINT_COMPLETE;
  }
  note_signal(dispatcher, report->signal);
}

/* The free ranks are then spoken for. */
static bool any_recalled(const Board *board) {
  for (int point = 0; point < board->points->count; point++)
    if (board->entries[point].state == POINT_RUNNING && board->entries[point].recalled)
      return true;
  return false;
}

/* Finds work for ranks that no waiting point has taken. */
static void employ_free_ranks(Dispatcher *dispatcher) {
  Board *board = &dispatcher->board;
  if (dispatcher->signal || is_late(dispatcher) || board_free_ranks(board) == 0 ||
      any_recalled(board))
    return;
  int outgrown = board_outgrown(board);
  if (outgrown != NO_POINT && age(dispatcher) < dispatcher->deadline.seconds - 2 * LATE_SECONDS) {
    recall(dispatcher, outgrown);
    return;
  }
  for (int point = 0; point < board->points->count; point++)
    if (board->entries[point].state == POINT_ELSEWHERE)
      board->entries[point].state = POINT_WAITING;
  start_points(dispatcher);
}

/* Returns whether any report had come. */
static bool attend(Dispatcher *dispatcher) {
  bool freed = false, any = false;
  note_signal(dispatcher, stop_signal());
  for (Report report; post_take_report(&report, dispatcher->post); any = true) {
    note_report(dispatcher, &report);
    freed |= report.kind == REPORT_RESULT;
  }
  if (freed)
    start_points(dispatcher);
  if (age(dispatcher) >= dispatcher->next_review) {
    dispatcher->next_review = age(dispatcher) + REVIEW_SECONDS;
    employ_free_ranks(dispatcher);
    bulletin_progress(&dispatcher->bulletin, &dispatcher->board, age(dispatcher));
  }
  return any;
}

static bool attend_at_work(void *context, JobProgress progress) {
  Dispatcher *dispatcher = context;
  int point = dispatcher->board.point_of[0];
  if (progress.seconds_left > 0)
    note_progress(dispatcher, point, progress);
  (void)attend(dispatcher);
  return !dispatcher->board.entries[point].recalled;
}

static bool goes_on(const Dispatcher *dispatcher) {
  const Board *board = &dispatcher->board;
  if (board_free_ranks(board) < board->ranks)
    return true;
  double patience = fmax(PATIENCE_SECONDS, PATIENCE_SHARE * dispatcher->last_work);
  return !dispatcher->signal && !is_late(dispatcher) && board_count(board, POINT_ELSEWHERE) > 0 &&
         age(dispatcher) < fmin(dispatcher->last_work + patience, dispatcher->deadline.seconds);
}

static void dispatch(Dispatcher *dispatcher) {
  note_signal(dispatcher, stop_signal());
  start_points(dispatcher);
  for (double since = machine_clock(); goes_on(dispatcher);) {
    if (dispatcher->has_own_task) {
      Report report = worker_run(&dispatcher->own_task, attend_at_work, dispatcher,
                                 dispatcher->options->out, dispatcher->world);
      dispatcher->has_own_task = false;
      note_report(dispatcher, &report);
      start_points(dispatcher);
    } else if (!attend(dispatcher)) {
      post_doze(since);
      continue;
    }
    since = machine_clock();
  }
}

static void dismiss_workers(const Dispatcher *dispatcher) {
  for (int rank = 1; rank < dispatcher->board.ranks; rank++)
    post_order(ORDER_END, rank, dispatcher->post);
  double since = machine_clock();
  for (int left = dispatcher->board.ranks - 1; left > 0;) {
    Report report;
    if (post_take_report(&report, dispatcher->post))
      left -= report.kind == REPORT_GOODBYE;
    else
      post_doze(since);
  }
}

static CampaignOutcome outcome_of(const Dispatcher *dispatcher) {
  CampaignOutcome outcome = {.only_refused = dispatcher->only_refused};
  for (PointState state = 0; state < POINT_STATE_COUNT; state++)
    outcome.count[state] = board_count(&dispatcher->board, state);
  bool waits = outcome.count[POINT_WAITING] > 0;
  if (dispatcher->signal && (waits || outcome.count[POINT_PAUSED] > 0))
    outcome.cause = stop_signal_name(dispatcher->signal);
  else if (outcome.count[POINT_PAUSED] > 0 || (waits && is_late(dispatcher)))
    outcome.cause = bulletin_deadline_name(dispatcher->deadline);
  return outcome;
}

static CampaignOutcome lead(const Points *points, const CampaignOptions *options,
                            double bytes_a_rank, MPI_Comm world, MPI_Comm post) {
  int ranks = 0;
  MPI_Comm_size(world, &ranks);
  Dispatcher dispatcher = {
      .options = options,
      .world = world,
      .post = post,
      .board = board_make(points, ranks, bytes_a_rank),
      .bulletin = {.journal = journal_make(options->out), .failures = options->failures},
      .own_walltimes = options->per_point,
      .only_refused = true,
      .task.members = allocate((size_t)ranks, sizeof(int)),
      .own_task.members = allocate((size_t)ranks, sizeof(int))};
  for (int point = 0; point < points->count; point++)
    enter_point(&dispatcher, point);
  set_deadline(&dispatcher);
  bulletin_open(&dispatcher.bulletin, &dispatcher.board, dispatcher.deadline);
  dispatcher.last_work = age(&dispatcher);
  dispatch(&dispatcher);
  dismiss_workers(&dispatcher);
  journal_close(&dispatcher.bulletin.journal);
  CampaignOutcome outcome = outcome_of(&dispatcher);
  free(dispatcher.task.members);
  free(dispatcher.own_task.members);
  board_destroy(&dispatcher.board);
  return outcome;
}

/* On the node that has the least for each of its ranks. */
static double memory_of_a_rank(MPI_Comm world) {
  MPI_Comm node;
  int neighbours = 0;
  MPI_Comm_split_type(world, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &node);
  MPI_Comm_size(node, &neighbours);
  MPI_Comm_free(&node);
  double own = machine_memory() / neighbours, least = 0;
  MPI_Allreduce(&own, &least, 1, MPI_DOUBLE, MPI_MIN, world);
  return least;
}

CampaignOutcome campaign_run(const Points *points, const CampaignOptions *options, MPI_Comm world) {
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  double bytes_a_rank = memory_of_a_rank(world);
  MPI_Comm post;
  MPI_Comm_dup(world, &post);
  CampaignOutcome outcome = {0};
  if (rank == 0)
    outcome = lead(points, options, bytes_a_rank, world, post);
  else
    worker_serve(options->out, world, post);
  MPI_Comm_free(&post);
  return outcome;
}

bool campaign_is_finished(const Points *points) {
  Survey survey = {.finished = true};
  for (int point = 0; survey.finished && point < points->count; point++) {
    Settings settings;
    Error ignored; /* such a point is not finished */
    points_settings(points, point, &settings);
    (void)survey_point(&settings, 1, &survey, &ignored);
  }
  return survey.finished;
}
