#include "z2surf/stats/decay.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"

/* A drop's own error is noisy and correlated with its value; as a weight it would bias a fit. So
 * it is replaced by the geometric mean over this many neighbours on either side. */
enum { SMOOTHING = 2 };

static bool has_error(const Estimate *drop) {
  return drop->known && drop->error > 0;
}

static double smoothed_weight(const Decay *decay, int y) {
  if (!has_error(&decay->drops[y]))
    return 0;
  double sum = portable_log(decay->drops[y].error);
  int terms = 1;
  /* In pairs, so that errors that grow exponentially keep their size. */
  for (int step = 1; step <= SMOOTHING && y - step >= 0 && y + step < decay->count; step++) {
    const Estimate *before = &decay->drops[y - step], *after = &decay->drops[y + step];
    if (!has_error(before) || !has_error(after))
      break;
    sum += portable_log(before->error) + portable_log(after->error);
    terms += 2;
  }
  return portable_exp(-2 * sum / terms);
}

Decay decay_create(Quantities logs, int extent) {
  Decay decay = {
      .ensemble = logs.at->ensemble, .extent = extent, .count = extent / 2, .logs = logs};
  decay.drops = allocate((size_t)decay.count, sizeof *decay.drops);
  decay.weights = allocate((size_t)decay.count, sizeof *decay.weights);
  for (int y = 0; y < decay.count; y++)
    decay.drops[y] = quantity_difference(&logs.at[y], &logs.at[y + 1]);
  for (int y = 0; y < decay.count; y++)
    decay.weights[y] = smoothed_weight(&decay, y);
  return decay;
}

void decay_destroy(Decay *decay) {
  quantities_destroy(&decay->logs);
  free(decay->drops);
  free(decay->weights);
}

double cosh_drop(int extent, int y, double mass) {
  double distance = extent / 2.0 - y;
  return mass + portable_log1p(portable_exp(-2 * mass * distance)) -
         portable_log1p(portable_exp(-2 * mass * (distance - 1)));
}

double cosh_drop_slope(int extent, int y, double mass) {
  double distance = extent / 2.0 - y;
  return distance * portable_tanh(mass * distance) -
         (distance - 1) * portable_tanh(mass * (distance - 1));
}

/* Half the derivative of -chi^2 by the mass. */
static double pull(const Decay *decay, Range range, double mass) {
  double sum = 0;
  for (int y = range.first; y <= range.last; y++)
    sum += decay->weights[y] * cosh_drop_slope(decay->extent, y, mass) *
           (decay->drops[y].value - cosh_drop(decay->extent, y, mass));
  return sum;
}

double decay_fit_mass(const Decay *decay, Range range) {
  /* A smaller mass changes C by less than any run can see. */
  double low = 1e-5 / decay->extent, high = 1;
  if (pull(decay, range, low) <= 0)
    return 0;
  /* A drop is at least the mass - ln 2. */
  for (int y = range.first; y <= range.last; y++)
    high = fmax(high, decay->drops[y].value + 1);
  while (high - low > 1e-14 * high) {
    double middle = (low + high) / 2;
    if (pull(decay, range, middle) > 0)
      low = middle;
    else
      high = middle;
  }
  return (low + high) / 2;
}

Estimate decay_effective_mass(const Decay *decay, int y) {
  double mass = decay_fit_mass(decay, (Range){y, y});
  if (mass <= 0)
    return (Estimate){0};
  Estimate estimate = decay->drops[y];
  estimate.value = mass;
  estimate.error /= cosh_drop_slope(decay->extent, y, mass);
  return estimate;
}

/* Makes a quantity depend, with this derivative, on the mass that fits a range, in linear
 * approximation about `mass`. Returns how far that fit lies above `mass`. */
static double depend_on_fit(Quantity *quantity, double derivative, const Decay *decay, Range range,
                            double mass) {
  double curvature = 0;
  for (int y = range.first; y <= range.last; y++)
    curvature += decay->weights[y] * pow(cosh_drop_slope(decay->extent, y, mass), 2);
  for (int y = range.first; y <= range.last; y++) {
    double share =
        derivative * decay->weights[y] * cosh_drop_slope(decay->extent, y, mass) / curvature;
    quantity_depend(quantity, share, &decay->logs.at[y]);
    quantity_depend(quantity, -share, &decay->logs.at[y + 1]);
  }
  return pull(decay, range, mass) / curvature;
}

Estimate decay_mass(const Decay *decay, Range range) {
  double value = decay_fit_mass(decay, range);
  if (value <= 0)
    return (Estimate){0};
  Quantity mass = quantity_create(decay->ensemble, value);
  depend_on_fit(&mass, 1, decay, range, value);
  return quantity_finish(&mass);
}

Estimate decay_excess(const Decay *decay, Range one, Range other, double mass) {
  Quantity excess = quantity_create(decay->ensemble, 0);
  excess.value = depend_on_fit(&excess, 1, decay, one, mass);
  excess.value -= depend_on_fit(&excess, -1, decay, other, mass);
  return quantity_finish(&excess);
}

double decay_tilt(const Decay *decay, Range range) {
  double mass = decay_fit_mass(decay, range);
  if (mass <= 0 || range.first == range.last)
    return 0;
  int middle = (range.first + range.last + 1) / 2;
  Estimate step =
      decay_excess(decay, (Range){range.first, middle - 1}, (Range){middle, range.last}, mass);
  return step.error > 0 ? step.value / step.error : 0;
}

/* The noise of ln C accumulates from drop to drop, so the range's first slice is its best. */
Estimate decay_log_amplitude(const Decay *decay, Range range, const Quantity *log_norm) {
  double mass = decay_fit_mass(decay, range);
  if (mass <= 0)
    return (Estimate){0};
  int y = range.first, gap = decay->extent - 2 * y;
  double image = portable_exp(-mass * gap);
  Quantity logarithm = quantity_create(decay->ensemble, (mass * y - portable_log1p(image)) / 2);
  quantity_add(&logarithm, 0.5, &decay->logs.at[y]);
  quantity_add(&logarithm, -0.5, log_norm);
  depend_on_fit(&logarithm, (y + gap * image / (1 + image)) / 2, decay, range, mass);
  return quantity_finish(&logarithm);
}
