/* Seeded series with known properties, for the tests of src/stats. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>
#include <gsl/gsl_randist.h>

#include "z2surf/base/memory.h"
#include "z2surf/stats/gamma.h"

#define assert_near(value, expected, tolerance)                                                    \
  do {                                                                                             \
    double got = (value), wanted = (expected);                                                     \
    if (!(fabs(got - wanted) <= (tolerance)))                                                      \
      fail_msg("%s = %.12g, not %.12g within %.3g", #value, got, wanted, (double)(tolerance));     \
  } while (0)

static inline gsl_rng *seeded(unsigned long seed) {
  gsl_rng *rng = gsl_rng_alloc(gsl_rng_mt19937);
  gsl_rng_set(rng, seed);
  return rng;
}

/* A stationary AR(1) series of unit variance. */
static inline void fill_ar1(gsl_rng *rng, double tau_int, double *values, int64_t count) {
  double memory = (2 * tau_int - 1) / (2 * tau_int + 1), x = gsl_ran_ugaussian(rng);
  for (int64_t i = 0; i < count; i++)
    values[i] = x = memory * x + sqrt(1 - memory * memory) * gsl_ran_ugaussian(rng);
}

/* The mean and the standard deviation of (value - truth) / error over many trials. */
typedef struct {
  double count, sum, squares;
} Pulls;

static inline void pulls_add(Pulls *pulls, Estimate estimate, double truth) {
  assert_true(estimate.known);
  double pull = (estimate.value - truth) / estimate.error;
  pulls->count++;
  pulls->sum += pull;
  pulls->squares += pull * pull;
}

static inline double pulls_mean(const Pulls *pulls) {
  return pulls->sum / pulls->count;
}

static inline double pulls_width(const Pulls *pulls) {
  return sqrt(pulls->squares / pulls->count - pow(pulls_mean(pulls), 2));
}
