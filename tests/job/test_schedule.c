#include "z2surf/job/schedule.h"

#include <math.h>

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

typedef struct {
  Step ending;
  double seconds, rounds;
  int checkpoints, batches;
} Outcome;

/* A whole job on a pretended clock, with one team and a fixed cost of rounds and checkpoints. */
static Outcome pretend(Schedule schedule, double round_seconds, double rounds) {
  Tally tally = {.now = schedule.began, .rounds_left = rounds};
  Pace pace = {0};
  Outcome outcome = {0};
  do {
    double seconds = 0;
    outcome.ending = schedule_next(&schedule, &tally, &seconds);
    double end = tally.now + seconds;
    for (bool first = true; outcome.ending == STEP_WORK; first = false) {
      double batch =
          fmin(fmax((double)pace_batch(&pace, end - tally.now), first), tally.rounds_left);
      if (batch == 0)
        break;
      pace_record(&pace, (int64_t)batch, batch * round_seconds);
      tally.now += batch * round_seconds;
      tally.rounds_left -= batch;
      tally.unstored_rounds += batch;
      outcome.batches++;
    }
    tally.round_seconds = pace_round_seconds(&pace);
    if (outcome.ending != STEP_WORK && tally.unstored_rounds > 0) {
      schedule.saved = tally.now += schedule.checkpoint_seconds;
      tally.unstored_rounds = 0;
      outcome.checkpoints++;
    }
  } while (outcome.ending <= STEP_CHECKPOINT);
  outcome.seconds = tally.now + schedule.summary_seconds;
  outcome.rounds = rounds - tally.rounds_left;
  return outcome;
}

static const double ROUND_SECONDS[] = {3e-7, 1e-4, 0.03, 0.2, 7};
enum { SPEEDS = sizeof ROUND_SECONDS / sizeof *ROUND_SECONDS };

static void test_a_job_uses_its_time_and_ends_before_the_deadline(void **state) {
  (void)state;
  for (int i = 0; i < SPEEDS; i++)
    for (int deadline = 1000; deadline < 1200; deadline += 7) {
      Schedule schedule = {.deadline = deadline,
                           .checkpoint_every = 100,
                           .checkpoint_seconds = 9,
                           .summary_seconds = 20};
      Outcome outcome = pretend(schedule, ROUND_SECONDS[i], 1e15);
      assert_int_equal(outcome.ending, STEP_DEADLINE);
      assert_true(outcome.seconds <= deadline && outcome.seconds > deadline - 30);
    }
}

static void test_a_job_that_is_too_short_still_advances(void **state) {
  (void)state;
  for (int i = 0; i < SPEEDS; i++) {
    Schedule schedule = {.began = 2, .deadline = -5, .checkpoint_every = 600};
    Outcome outcome = pretend(schedule, ROUND_SECONDS[i], 1e15);
    assert_true(outcome.rounds >= 1 && outcome.seconds < 2.01 + ROUND_SECONDS[i]);
    assert_int_equal(outcome.checkpoints, 1);
  }
}

static void test_fast_rounds_come_in_few_batches(void **state) {
  (void)state;
  Outcome outcome = pretend((Schedule){.deadline = INFINITY, .checkpoint_every = 600}, 3e-7, 1e8);
  assert_int_equal(outcome.ending, STEP_COMPLETE);
  assert_true(outcome.rounds == 1e8);
  assert_in_range(outcome.batches, 30 * 4, 30 * 50);
}

static void test_short_intervals_between_checkpoints_are_honoured(void **state) {
  (void)state;
  Schedule schedule = {.deadline = INFINITY, .checkpoint_every = 0.01, .checkpoint_seconds = 0.05};
  assert_in_range(pretend(schedule, 1e-5, 1e5).checkpoints, 95, 106);
  schedule.checkpoint_every = 1e-9;
  assert_int_equal(pretend(schedule, 1e-5, 50).checkpoints, 50);
}

static void test_requests_and_full_memory_interrupt_the_work(void **state) {
  (void)state;
  Schedule schedule = {.deadline = INFINITY, .checkpoint_every = 600};
  Tally tally = {.rounds_left = 5, .unstored_rounds = 1, .round_seconds = 1e-3};
  double seconds = 0;
  assert_int_equal(schedule_next(&schedule, &tally, &seconds), STEP_WORK);
  assert_true(seconds > 0.1 && seconds < 0.3);
  tally.unstored_bytes = MAX_UNSTORED_BYTES;
  assert_int_equal(schedule_next(&schedule, &tally, &seconds), STEP_CHECKPOINT);
  tally.signal = 10;
  assert_int_equal(schedule_next(&schedule, &tally, &seconds), STEP_SIGNAL);
  tally.stop_file = 1;
  assert_int_equal(schedule_next(&schedule, &tally, &seconds), STEP_STOP_FILE);
  tally.rounds_left = 0;
  assert_int_equal(schedule_next(&schedule, &tally, &seconds), STEP_COMPLETE);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_job_uses_its_time_and_ends_before_the_deadline),
      cmocka_unit_test(test_a_job_that_is_too_short_still_advances),
      cmocka_unit_test(test_fast_rounds_come_in_few_batches),
      cmocka_unit_test(test_short_intervals_between_checkpoints_are_honoured),
      cmocka_unit_test(test_requests_and_full_memory_interrupt_the_work),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
