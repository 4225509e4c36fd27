#include "bulletin.h"

#include <math.h>

#include "z2surf/base/units.h"

/* Shorter points are not worth advice on idle ranks. */
static const double LONG_SECONDS = 60;

typedef struct {
  double all, done;
  double longest_seconds; /* that a running point has left */
} Work;

/* Of the points that are complete or may still become so. */
static Work sum_work(const Board *board) {
  Work work = {0};
  for (const Entry *entry = board->entries; entry < board->entries + board->points->count;
       entry++) {
    bool abandoned = entry->state == POINT_FAILED || entry->state == POINT_GAVE_UP ||
                     entry->state == POINT_STOPPED;
    work.all += entry->work * (abandoned ? entry->done : 1);
    work.done += entry->work * entry->done;
    if (entry->state == POINT_RUNNING)
      work.longest_seconds = fmax(work.longest_seconds, entry->seconds_left);
  }
  return work;
}

const char *bulletin_deadline_name(Deadline deadline) {
  return deadline.is_slurms ? "Slurm's end time" : "job.walltime";
}

void bulletin_open(Bulletin *bulletin, const Board *board, Deadline deadline) {
  bulletin->done_before = sum_work(board).done;
  const Kernel *kernel = kernel_select(board->points->first.job.kernel);
  journal_say(&bulletin->journal, "A scan of %s, %d complete already, on %s; kernel %s",
              units_count(board->points->count, "point").text, board_count(board, POINT_COMPLETE),
              units_count(board->ranks, "rank").text, kernel ? kernel->name : "not available");
  if (isfinite(deadline.seconds))
    journal_say(&bulletin->journal, "The job ends within %s (%s).",
                units_duration(fmax(deadline.seconds, 0)).text, bulletin_deadline_name(deadline));
}

void bulletin_end(Bulletin *bulletin, const Board *board, int point, double now) {
  static const char *const endings[POINT_STATE_COUNT] = {
      [POINT_WAITING] = "is interrupted",
      [POINT_PAUSED] = "is out of time",
      [POINT_STOPPED] = "is stopped by its file STOP or STOPPED",
      [POINT_GAVE_UP] = "gave up on its target",
      [POINT_COMPLETE] = "is complete"};
  const Entry *entry = &board->entries[point];
  if (endings[entry->state])
    journal_say(&bulletin->journal, "%s %s, after %s on %s.", board->points->list[point].directory,
                endings[entry->state], units_duration(now - entry->began).text,
                units_count(entry->ranks, "rank").text);
}

void bulletin_failure(Bulletin *bulletin, const ScanPoint *point, const Error *error) {
  journal_close(&bulletin->journal); /* it has no log, so this only erases its progress */
  (void)fprintf(bulletin->failures, "z2surf: %s failed: %s\n", point->directory, error->message);
}

static void advise_on_idle_ranks(Bulletin *bulletin, const Board *board, Work work) {
  int idle = board_free_ranks(board);
  if (bulletin->told_of_idle || 2 * idle < board->ranks || work.longest_seconds < LONG_SECONDS ||
      board_count(board, POINT_WAITING) > 0)
    return;
  journal_say(&bulletin->journal,
              "Advice: %d of %d ranks idle, since the points that are left cannot use them. More "
              "run.replicas would.",
              idle, board->ranks);
  bulletin->told_of_idle = true;
}

void bulletin_progress(Bulletin *bulletin, const Board *board, double now) {
  Work work = sum_work(board);
  char text[256];
  int used = snprintf(
      text, sizeof text, "%5.1f%%  %d of %s complete, %d running",
      floor(1000 * fmin(work.done / work.all, 0.999)) / 10, board_count(board, POINT_COMPLETE),
      units_count(board->points->count, "point").text, board_count(board, POINT_RUNNING));
  double left = work.longest_seconds, done_here = work.done - bulletin->done_before;
  if (done_here > 0 && board_count(board, POINT_WAITING) > 0)
    left = fmax(left, now * (work.all - work.done) / done_here);
  if (left > 0)
    (void)snprintf(text + used, sizeof text - (size_t)used, ", about %s left",
                   units_duration(left).text);
  journal_progress(&bulletin->journal, now, text);
  advise_on_idle_ranks(bulletin, board, work);
}
