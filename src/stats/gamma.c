#include "z2surf/stats/gamma.h"

#include <float.h>
#include <gsl/gsl_cdf.h>
#include <gsl/gsl_fft_halfcomplex.h>
#include <gsl/gsl_fft_real.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

/* Most windows close within this many lags, which are cheaper to sum than to transform. */
enum { DIRECT_LAGS = 16 };

/* Subtracting each replica's own mean removes a share of the variance. Up to this share we follow
 * pyerrors and ignore that; beyond it the common mean is subtracted, as in Wolff's paper. */
static const double NEGLIGIBLE_LOSS = 0.2;

/* Beyond this share, single replicas say too little about the variance to test their agreement. */
static const double TESTABLE_LOSS = 0.5;

/* The relative error that rounding may leave in a sum over a run. */
static const double ROUNDING = 1e-13;

typedef struct {
  double variance; /* of one bin */
  double tau;      /* in bins, summed up to the window and not yet corrected for bias */
  int64_t window;
  bool truncated;
} Window;

static double mean_of(const double *values, int64_t count) {
  double sum = 0;
  for (int64_t i = 0; i < count; i++)
    sum += values[i];
  return count > 0 ? sum / (double)count : 0;
}

static double lagged_product(const double *values, int64_t count, int64_t lag) {
  double sum = 0;
  for (int64_t i = lag; i < count; i++)
    sum += values[i] * values[i - lag];
  return sum;
}

static void add_lagged_products(const double *values, int64_t count, int64_t lags, double *sums) {
  lags = min_int64(lags, count);
  size_t size = 2;
  while (size < (size_t)(count + lags))
    size *= 2;
  double *work = allocate(size, sizeof *work);
  memcpy(work, values, (size_t)count * sizeof *work);
  gsl_fft_real_radix2_transform(work, 1, size);
  work[0] *= work[0];
  work[size / 2] *= work[size / 2];
  for (size_t k = 1; k < size / 2; k++) {
    work[k] = work[k] * work[k] + work[size - k] * work[size - k];
    work[size - k] = 0;
  }
  gsl_fft_halfcomplex_radix2_inverse(work, 1, size);
  for (int64_t lag = 0; lag < lags; lag++)
    sums[lag] += work[lag];
  free(work);
}

/* Gamma(0) ... Gamma(lags - 1); the longest replica must have that many bins. */
static double *autocovariance(const Ensemble *ensemble, const double *centred, int64_t lags) {
  double *gamma = allocate((size_t)lags, sizeof *gamma);
  double *pairs = allocate((size_t)lags, sizeof *pairs);
  for (int r = 0; r < ensemble->replicas; r++) {
    int64_t length = ensemble->length[r];
    if (lags > DIRECT_LAGS)
      add_lagged_products(centred, length, lags, gamma);
    for (int64_t lag = 0; lag < lags && lag < length; lag++) {
      if (lags <= DIRECT_LAGS)
        gamma[lag] += lagged_product(centred, length, lag);
      pairs[lag] += (double)(length - lag);
    }
    centred += length;
  }
  for (int64_t lag = 0; lag < lags; lag++)
    gamma[lag] /= pairs[lag];
  free(pairs);
  return gamma;
}

/* Wolff's eq. (52): the first window at which truncation matters less than noise. */
static Window window_within(const Ensemble *ensemble, const double *centred, int64_t lags) {
  double *gamma = autocovariance(ensemble, centred, lags);
  Window found = {.variance = gamma[0], .tau = 0.5};
  found.truncated = found.variance > DBL_MIN && ensemble->s_tau > 0;
  double sum = 0.5;
  for (int64_t w = 1; w < lags && found.truncated; w++) {
    sum += gamma[w] / gamma[0];
    found.window = w;
    found.tau = fmax(sum, 0.5 + DBL_EPSILON);
    double decay = ensemble->s_tau / portable_log((2 * found.tau + 1) / (2 * found.tau - 1));
    found.truncated =
        portable_exp(-(double)w / decay) >= decay / sqrt((double)w * (double)ensemble->bins);
  }
  free(gamma);
  return found;
}

static Window find_window(const Ensemble *ensemble, const double *centred) {
  int64_t longest = 0;
  for (int r = 0; r < ensemble->replicas; r++)
    longest = max_int64(ensemble->length[r], longest);
  int64_t lags = longest < 4 ? longest : longest / 2;
  Window found = window_within(ensemble, centred, min_int64(lags, DIRECT_LAGS));
  return found.truncated && lags > DIRECT_LAGS ? window_within(ensemble, centred, lags) : found;
}

static void centre(const Ensemble *ensemble, const double *fluctuation, bool each_replica,
                   double *centred) {
  double common = each_replica ? 0 : mean_of(fluctuation, ensemble->bins);
  for (int r = 0; r < ensemble->replicas; r++) {
    int64_t length = ensemble->length[r];
    double mean = each_replica ? mean_of(fluctuation, length) : common;
    for (int64_t i = 0; i < length; i++)
      *centred++ = *fluctuation++ - mean;
  }
}

static int filled_replicas(const Ensemble *ensemble) {
  int count = 0;
  for (int r = 0; r < ensemble->replicas; r++)
    count += ensemble->length[r] > 0;
  return count;
}

/* The share of the summed autocovariance that goes with each subtracted mean. */
static double loss_per_mean(const Ensemble *ensemble, const Window *window) {
  return (2 * (double)window->window + 1) / (double)ensemble->bins;
}

/* Compares the scatter between replicas with that within them. The latter is itself estimated, so
 * the ratio follows Fisher's distribution. A replica that is noisier than the others, as one with
 * a worse weight is, is judged by its own variance. What the rounding of sums over a run can do to
 * the value is no disagreement. */
static double q_value(const Ensemble *ensemble, double value, const double *fluctuation,
                      const double *centred, const Window *within) {
  int replicas = filled_replicas(ensemble);
  double loss = replicas * loss_per_mean(ensemble, within);
  if (replicas < 2 || loss > TESTABLE_LOSS)
    return 1;
  double common = mean_of(fluctuation, ensemble->bins), chi_square = 0;
  for (int r = 0; r < ensemble->replicas; r++) {
    int64_t length = ensemble->length[r];
    if (length == 0)
      continue;
    double offset = fabs(mean_of(fluctuation, length) - common);
    if (offset <= ROUNDING * fabs(value))
      offset = 0;
    double variance = fmax(within->variance, lagged_product(centred, length, 0) / (double)length);
    chi_square += (double)length * offset * offset / fmax(2 * within->tau * variance, DBL_MIN);
    fluctuation += length;
    centred += length;
  }
  double ratio = fmin(chi_square * (1 - loss) / (replicas - 1), 1e100);
  /* More freedom than this changes nothing, and GSL's continued fraction might not converge. */
  double freedom = fmin((1 - loss) / loss_per_mean(ensemble, within), 1e4);
  return gsl_cdf_fdist_Q(ratio, fmin(replicas - 1, 1e4), freedom);
}

Estimate gamma_estimate(const Ensemble *ensemble, double value, const double *fluctuation) {
  if (ensemble->bins < 2)
    return (Estimate){0};
  double *centred = allocate((size_t)ensemble->bins, sizeof *centred);
  centre(ensemble, fluctuation, true, centred);
  Window window = find_window(ensemble, centred);
  double q = q_value(ensemble, value, fluctuation, centred, &window);
  if ((filled_replicas(ensemble) - 1) * loss_per_mean(ensemble, &window) > NEGLIGIBLE_LOSS) {
    centre(ensemble, fluctuation, false, centred);
    window = find_window(ensemble, centred);
  }
  free(centred);

  Estimate estimate = gamma_exact(ensemble, value);
  estimate.q_value = q;
  double bins = (double)ensemble->bins;
  if (window.window == 0) {
    estimate.error = sqrt(window.variance / (bins - 1));
    return estimate;
  }
  double tau = window.tau * (1 + loss_per_mean(ensemble, &window)) / (1 + 1 / bins);
  double tau_error = 2 * window.tau * sqrt(fabs((double)window.window + 0.5 - window.tau) / bins);
  estimate.error = sqrt(2 * tau * window.variance * (1 + 1 / bins) / bins);
  estimate.tau_int = tau * ensemble->bin;
  estimate.tau_int_error = tau_error * ensemble->bin;
  estimate.resolved = estimate.resolved || (tau >= 1 && tau - 2 * tau_error > 0.5);
  estimate.truncated = window.truncated;
  return estimate;
}

Estimate gamma_exact(const Ensemble *ensemble, double value) {
  return (Estimate){.known = true,
                    .value = value,
                    .tau_int = ensemble->bin / 2,
                    .resolved = ensemble->bin <= 1,
                    .q_value = 1};
}

Estimate estimate_exp(Estimate logarithm) {
  Estimate estimate = logarithm;
  estimate.value = portable_exp(logarithm.value);
  estimate.error = estimate.value * logarithm.error;
  return estimate;
}
