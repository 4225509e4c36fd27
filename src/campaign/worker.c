#include "worker.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "claim.h"
#include "survey.h"
#include "z2surf/base/memory.h"
#include "z2surf/job/machine.h"
#include "z2surf/job/stop.h"
#include "z2surf/store/stored_run.h"

/* Free ranks wait for rank 0 to look at its post, so its team works in short slices. */
static const double DISPATCHER_SLICE = 0.02;

static const double REPORT_SECONDS = 1;

static MPI_Comm form_team(const Task *task, MPI_Comm world) {
  MPI_Comm team = MPI_COMM_SELF;
  if (task->order.ranks == 1)
    return team;
  MPI_Group all, members;
  MPI_Comm_group(world, &all);
  MPI_Group_incl(all, task->order.ranks, task->members, &members);
  MPI_Comm_create_group(world, members, 0, &team);
  MPI_Group_free(&members);
  MPI_Group_free(&all);
  return team;
}

/* POINT_RUNNING if the team should go ahead. Another job may have been here since this one began.
 */
static PointState claim_point(const Task *task, Claim *claim) {
  const char *directory = task->settings.output;
  Error ignored; /* the job will meet any such fault, and name it */
  (void)files_make_directory(directory, &ignored);
  if (!claim_take(claim, path_join(directory, ".claim").text) || stored_run_is_live(directory))
    return POINT_ELSEWHERE;
  Settings settings = task->settings;
  Survey survey;
  if (survey_point(&settings, task->order.nominal_ranks, &survey, &ignored) && survey.finished)
    return POINT_COMPLETE;
  return stop_file_has_receipt(directory) ? POINT_STOPPED : POINT_RUNNING;
}

static PointState state_after(Step ending) {
  switch (ending) {
  case STEP_UNREACHABLE:
    return POINT_GAVE_UP;
  case STEP_STOP_FILE:
    return POINT_STOPPED;
  case STEP_SIGNAL:
    return POINT_WAITING;
  case STEP_DEADLINE:
    return POINT_PAUSED;
  default:
    return POINT_COMPLETE;
  }
}

/* The lines of teams would mix, so a job's come in one piece, or stay in its run.log. */
static PointState run_job(const Task *task, double started, const Supervisor *supervisor,
                          MPI_Comm team, FILE *out, Error *error) {
  char *lines = NULL;
  size_t size = 0;
  FILE *buffer = open_memstream(&lines, &size);
  Step ending = STEP_COMPLETE;
  bool ok = job_run(&task->settings, started, supervisor, team, buffer, &ending, error);
  if (buffer && fclose(buffer) == 0 && size > 0 && task->order.prints) {
    (void)fprintf(out, "\n%s\n", lines);
    (void)fflush(out);
  }
  free(lines);
  return ok ? state_after(ending) : POINT_FAILED;
}

Report worker_run(Task *task, bool (*attend)(void *context, JobProgress progress), void *context,
                  FILE *out, MPI_Comm world) {
  double started = machine_clock();
  MPI_Comm team = form_team(task, world);
  int rank = 0;
  MPI_Comm_rank(team, &rank);
  Report report = {.kind = REPORT_RESULT, .point = task->order.point};
  Claim claim = {0};
  bool is_new = rank == 0 && !path_exists(task->settings.output);
  if (rank == 0)
    report.state = claim_point(task, &claim);
  MPI_Bcast(&report.state, sizeof report.state, MPI_BYTE, 0, team);
  if (report.state == POINT_RUNNING) {
    MPI_Bcast(&task->settings, sizeof task->settings, MPI_BYTE, 0, team);
    Supervisor supervisor = {task->order.nominal_ranks, task->order.deadline,
                             task->members[0] == 0 ? DISPATCHER_SLICE : INFINITY, attend, context};
    report.state = run_job(task, started, &supervisor, team, out, &report.error);
  }
  claim_release(&claim);
  if (is_new && report.state == POINT_FAILED)
    (void)rmdir(task->settings.output); /* if the job has left it empty */

  /* Or the dispatcher would start the point again before it hears of a member's signal. */
  int own = stop_signal();
  MPI_Allreduce(&own, &report.signal, 1, MPI_INT, MPI_MAX, team);
  if (team != MPI_COMM_SELF)
    MPI_Comm_free(&team);
  return report;
}

typedef struct {
  MPI_Comm post;
  int point;
  double next_report;
  bool recalled;
} Leader;

static bool keep_in_touch(void *context, JobProgress progress) {
  Leader *leader = context;
  if (progress.seconds_left > 0 && machine_clock() >= leader->next_report) {
    post_report(&(Report){.kind = REPORT_PROGRESS, .point = leader->point, .progress = progress},
                leader->post);
    leader->next_report = machine_clock() + REPORT_SECONDS;
  }
  Task recall;
  leader->recalled = leader->recalled || post_take_order(&recall, leader->post);
  return !leader->recalled;
}

void worker_serve(FILE *out, MPI_Comm world, MPI_Comm post) {
  int rank = 0, ranks = 0;
  MPI_Comm_rank(world, &rank);
  MPI_Comm_size(world, &ranks);
  Task task = {.members = allocate((size_t)ranks, sizeof(int))};
  bool signal_told = false;
  for (double since = machine_clock(); task.order.kind != ORDER_END;) {
    if (stop_signal() && !signal_told) {
      post_report(&(Report){.kind = REPORT_SIGNAL, .signal = stop_signal()}, post);
      signal_told = true;
    }
    if (!post_take_order(&task, post)) {
      post_doze(since);
    } else if (task.order.kind == ORDER_RUN) {
      Leader leader = {.post = post, .point = task.order.point};
      Report report = worker_run(&task, keep_in_touch, &leader, out, world);
      if (task.members[0] == rank)
        post_report(&report, post);
      since = machine_clock();
    }
  }
  post_report(&(Report){.kind = REPORT_GOODBYE}, post);
  free(task.members);
}
