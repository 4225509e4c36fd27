#include "z2surf/job/schedule.h"

#include <math.h>

/* Between two agreements of all ranks. mpirun kills its ranks a second after SIGTERM. */
static const double SLICE_SECONDS = 0.25;

/* For leaving MPI and the launcher. */
static const double EXIT_SECONDS = 0.1;

/* Batches shrink towards the end of a slice, so that teams arrive together. */
static const double LONGEST_BATCH = 0.06, LAST_BATCH = 0.004, NEGLIGIBLE = 0.0003;

/* The first rounds say little about the speed, so batches grow by at most this factor. */
static const double GROWTH = 4;

/* The time that is still safe to work in. Checkpoints vary with the file system's load. */
static double time_to_work(const Schedule *schedule, const Tally *tally) {
  double reserve = 2 * schedule->checkpoint_seconds + schedule->summary_seconds + EXIT_SECONDS +
                   1.5 * tally->round_seconds;
  double least = fmin(SLICE_SECONDS, schedule->deadline / 4);
  return fmax(schedule->deadline - reserve, schedule->began + least) - tally->now;
}

Step schedule_next(const Schedule *schedule, const Tally *tally, double *seconds) {
  if (tally->rounds_left == 0)
    return STEP_COMPLETE;
  if (tally->stop_file > 0)
    return STEP_STOP_FILE;
  if (tally->signal > 0)
    return STEP_SIGNAL;
  double to_deadline = time_to_work(schedule, tally);
  if (to_deadline <= 0 && tally->round_seconds > 0)
    return STEP_DEADLINE;
  double to_checkpoint = schedule->saved + schedule->checkpoint_every - tally->now;
  if (tally->unstored_rounds > 0 &&
      (to_checkpoint <= NEGLIGIBLE || tally->unstored_bytes >= MAX_UNSTORED_BYTES))
    return STEP_CHECKPOINT;

  *seconds = fmin(SLICE_SECONDS, fmin(to_deadline, to_checkpoint));
  /* A whole number of rounds, or else some teams would fit one more and the others would wait. */
  if (tally->round_seconds > 0)
    *seconds = tally->round_seconds * fmax(1, round(*seconds / tally->round_seconds));
  return STEP_WORK;
}

void pace_record(Pace *pace, int64_t rounds, double seconds) {
  seconds = fmax(seconds, 1e-9); /* a coarse clock may not have moved */
  pace->recent_seconds = 0.75 * pace->recent_seconds + seconds;
  pace->recent_rounds = 0.75 * pace->recent_rounds + (double)rounds;
  pace->seconds += seconds;
  pace->rounds += (double)rounds;
}

double pace_round_seconds(const Pace *pace) {
  return pace->rounds > 0 ? pace->recent_seconds / pace->recent_rounds : 0;
}

int64_t pace_batch(const Pace *pace, double seconds) {
  if (seconds < NEGLIGIBLE)
    return 0;
  if (pace->rounds == 0)
    return 1;
  double round_seconds = pace_round_seconds(pace);
  if (seconds < round_seconds / 2)
    return 0;
  double span = seconds > LAST_BATCH ? fmin(seconds / 2, LONGEST_BATCH) : seconds;
  return (int64_t)fmax(1, fmin(span / round_seconds, GROWTH * pace->rounds));
}
