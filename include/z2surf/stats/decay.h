/* The decay of a periodic correlator C(y): effective masses, and fits of one mass to a range.
 *
 * All of it works on the drops ln C(y) - ln C(y + 1). Unlike an effective mass, a drop exists for
 * any noise, so no fit selects its data by their sign. It needs no normalisation either. */
#pragma once

#include "z2surf/stats/quantity.h"

typedef struct {
  const Ensemble *ensemble;
  int extent;
  int count;       /* of drops: extent / 2 */
  Quantities logs; /* ln C(0) ... ln C(count), up to a common constant */
  Estimate *drops;
  double *weights; /* the drops' inverse variances, smoothed; 0 where a drop is not known */
} Decay;

/* Drops, or effective masses, from `first` to `last` inclusive. */
typedef struct {
  int first, last;
} Range;

/* It takes the logarithms over. */
Decay decay_create(Quantities logs, int extent);
void decay_destroy(Decay *decay);

/* The drop at y of cosh(mass (extent / 2 - y)), and its derivative by the mass. */
double cosh_drop(int extent, int y, double mass);
double cosh_drop_slope(int extent, int y, double mass);

/* Not known unless the drop at y is known and positive. */
Estimate decay_effective_mass(const Decay *decay, int y);

/* The mass that fits a range of known drops best, or 0 if C does not fall there. */
double decay_fit_mass(const Decay *decay, Range range);

/* The same with its error, which allows for all correlations. Not known if the mass is 0. */
Estimate decay_mass(const Decay *decay, Range range);

/* By how much the mass of one range exceeds that of another, if both are near `mass`. */
Estimate decay_excess(const Decay *decay, Range one, Range other, double mass);

/* By how many errors the drops in the first half of a range exceed those in the second, after
 * the fitted mass is taken out. 0 for a single drop. */
double decay_tilt(const Decay *decay, Range range);

/* ln |v| in C(y) / norm = |v|^2 (exp(-m y) + exp(-m (extent - y))), with the mass of the range. */
Estimate decay_log_amplitude(const Decay *decay, Range range, const Quantity *log_norm);
