#include "synthetic.h"

static Ensemble ensemble_of(const int64_t *length, int replicas) {
  Ensemble ensemble = {.replicas = replicas, .length = length, .bin = 1, .s_tau = 2};
  for (int r = 0; r < replicas; r++)
    ensemble.bins += length[r];
  return ensemble;
}

/* The mean of AR(1) replicas, of which the first is shifted by `offset`. */
static Estimate ar1_mean(const Ensemble *ensemble, gsl_rng *rng, double tau, double offset) {
  double *values = allocate((size_t)ensemble->bins, sizeof *values), *next = values, sum = 0;
  for (int r = 0; r < ensemble->replicas; r++) {
    fill_ar1(rng, tau, next, ensemble->length[r]);
    next += ensemble->length[r];
  }
  for (int64_t i = 0; i < ensemble->bins; i++) {
    values[i] += i < ensemble->length[0] ? offset : 0;
    sum += values[i];
  }
  Estimate estimate = gamma_estimate(ensemble, sum / (double)ensemble->bins, values);
  free(values);
  return estimate;
}

static void recovers_tau_of_ar1(void **state) {
  (void)state;
  const double taus[] = {0.5, 1, 4, 30};
  const int64_t length = 200000;
  Ensemble ensemble = ensemble_of(&length, 1);
  gsl_rng *rng = seeded(1);
  for (int i = 0; i < 4; i++) {
    Estimate estimate = ar1_mean(&ensemble, rng, taus[i], 0);
    assert_near(estimate.tau_int, taus[i], 3.5 * estimate.tau_int_error);
    assert_true(estimate.tau_int_error < 0.08 * taus[i]);
    assert_near(estimate.error / sqrt(2 * taus[i] / (double)length), 1, 0.1);
    assert_false(estimate.truncated);
  }
  gsl_rng_free(rng);
}

/* The expected numbers are what pyerrors 2.17 gives for the same series. */
static void equals_pyerrors(void **state) {
  (void)state;
  const struct {
    double memory, s_tau, error, tau_int, tau_int_error;
  } cases[] = {
      {0, 2, 0.0065698962086, 0.5004995005, 0.0223550917005},
      {-0.5, 2, 0.00771922933161, 0.5004995005, 0.0223550917005},
      {0.6, 1.5, 0.0163685933734, 2.05713284055, 0.294042040654},
      {0.9, 2, 0.0583625392179, 7.79526054139, 2.08218621937},
      {0.95, 3, 0.0867966767621, 9.2459815892, 3.03880744081},
      {0.6, 0, 0.00806984601567, 0.5, 0},
  };
  const int64_t length[] = {700, 0, 1301};
  Ensemble ensemble = ensemble_of(length, 3);
  double values[2001];
  for (size_t c = 0; c < sizeof cases / sizeof *cases; c++) {
    uint64_t random = 1;
    double x = 0;
    for (int i = 0; i < 2001; i++) {
      random = random * 48271 % 2147483647;
      values[i] = x = cases[c].memory * x + (double)random / 2147483647 - 0.5;
    }
    ensemble.s_tau = cases[c].s_tau;
    Estimate estimate = gamma_estimate(&ensemble, 0, values);
    assert_near(estimate.error, cases[c].error, 1e-10);
    assert_near(estimate.tau_int, cases[c].tau_int, 1e-9);
    assert_near(estimate.tau_int_error, cases[c].tau_int_error, 1e-9);
  }
}

static void errors_are_honest_for_any_replicas(void **state) {
  (void)state;
  const int64_t unequal[] = {1500, 0, 3, 500};
  int64_t short_ones[64], single_bins[64];
  for (int r = 0; r < 64; r++) {
    short_ones[r] = 24;
    single_bins[r] = 1;
  }
  Ensemble ensembles[] = {ensemble_of(unequal, 4), ensemble_of(short_ones, 64),
                          ensemble_of(single_bins, 64)};
  gsl_rng *rng = seeded(2);
  for (int e = 0; e < 3; e++) {
    Pulls pulls = {0};
    for (int trial = 0; trial < 600; trial++)
      pulls_add(&pulls, ar1_mean(&ensembles[e], rng, 2, 0), 0);
    assert_near(pulls_width(&pulls), 1, 0.1);
  }
  gsl_rng_free(rng);
}

static void q_value_tells_whether_replicas_agree(void **state) {
  (void)state;
  const int64_t length[] = {400, 800, 400, 0, 600};
  Ensemble ensemble = ensemble_of(length, 5);
  gsl_rng *rng = seeded(3);
  double mean = 0, small = 0;
  for (int trial = 0; trial < 1000; trial++) {
    double q = ar1_mean(&ensemble, rng, 2, 0).q_value;
    mean += q / 1000;
    small += q < 0.01;
  }
  assert_near(mean, 0.5, 0.06);
  assert_true(small <= 20);
  /* The first replica's mean has an error of 0.1. */
  assert_true(ar1_mean(&ensemble, rng, 2, 1).q_value < 1e-6);
  gsl_rng_free(rng);
}

static void long_bins_give_a_bound_on_tau(void **state) {
  (void)state;
  const int64_t length = 2000;
  Ensemble ensemble = ensemble_of(&length, 1);
  ensemble.bin = 100;
  gsl_rng *rng = seeded(4);
  Estimate fast = ar1_mean(&ensemble, rng, 0.5, 0), slow = ar1_mean(&ensemble, rng, 3, 0);
  assert_false(fast.resolved);
  assert_near(fast.tau_int, 50, 10);
  assert_true(slow.resolved);
  assert_near(slow.tau_int, 300, 3 * slow.tau_int_error);
  gsl_rng_free(rng);
}

static void degenerate_series(void **state) {
  (void)state;
  const double zeros[20] = {0};
  const int64_t one = 1, two[] = {10, 10};
  Ensemble single = ensemble_of(&one, 1), pair = ensemble_of(two, 2);
  assert_false(gamma_estimate(&single, 1, zeros).known);
  Estimate constant = gamma_estimate(&pair, 1, zeros);
  assert_true(constant.known && constant.error == 0 && constant.q_value == 1);
  double stuck[20];
  for (int i = 0; i < 20; i++)
    stuck[i] = i < 10 ? 1 : -1;
  assert_true(gamma_estimate(&pair, 0, stuck).q_value < 1e-10);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(recovers_tau_of_ar1),
      cmocka_unit_test(equals_pyerrors),
      cmocka_unit_test(errors_are_honest_for_any_replicas),
      cmocka_unit_test(q_value_tells_whether_replicas_agree),
      cmocka_unit_test(long_bins_give_a_bound_on_tau),
      cmocka_unit_test(degenerate_series),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
