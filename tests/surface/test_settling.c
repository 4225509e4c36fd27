#include "z2surf/surface/settling.h"

#include "../stats/synthetic.h"

static const Model cubes = {.geometry = {3, {8, 16, 16}}, .algorithm = ALGORITHM_CF};
static const Model lines = {.geometry = {3, {8, 16, 16}}, .weight = WEIGHT_ADAPTIVE};

/* Of a thousand thermalisations whose area has noise of 1 a block, and rises by `drift` in all. */
static int extended(double drift) {
  gsl_rng *rng = seeded(1);
  int count = 0;
  for (int trial = 0; trial < 1000; trial++) {
    Settling settling = {0};
    for (int block = 0; block < SETTLING_BLOCKS; block++) {
      settling.area = 10 * (1e9 + gsl_ran_ugaussian(rng) + drift * block / SETTLING_BLOCKS);
      settling_close_block(&settling, 10);
    }
    count += settling_wants_more(&settling, &cubes, 1);
  }
  gsl_rng_free(rng);
  return count;
}

/* The 2.5% point of von Neumann's ratio for 16 values is 1.09, a correlation of 0.45. */
static void a_drift_extends_and_noise_rarely_does(void **state) {
  (void)state;
  assert_in_range(extended(0), 5, 30);
  assert_in_range(extended(8), 980, 1000);
  assert_in_range(extended(-8), 980, 1000);
}

/* Lines that go between the vacuum and `farthest`, on a surface that does not change. */
static bool wants_more(int farthest, int stages, int64_t growth) {
  Family family = families_make(&lines).family[0];
  Settling settling = {.blocks = SETTLING_BLOCKS};
  for (int stage = 0; stage < stages; stage++) {
    double visits[81] = {0};
    visits[stage % 2 ? 0 : farthest] = 1;
    settling_add_stage(&settling, &lines, &family, visits);
  }
  return settling_wants_more(&settling, &lines, growth);
}

static void learning_lasts_until_the_lines_cross_or_cannot(void **state) {
  (void)state;
  assert_false(wants_more(8, 8, 1));
  assert_true(wants_more(8, 7, 1));
  assert_true(wants_more(7, 100, 32));
  assert_false(wants_more(7, 100, 64));
  assert_true(wants_more(1, 100, 2));
  assert_false(wants_more(1, 100, 4));
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_drift_extends_and_noise_rarely_does),
      cmocka_unit_test(learning_lasts_until_the_lines_cross_or_cannot)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
