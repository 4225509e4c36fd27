/* A range that starts where the masses look constant starts too early: an excess that hides in
 * the error of each mass still shifts their mean by about its error. So we fit the excess where
 * it is large, extrapolate it, and start where it no longer matters. This also keeps the choice
 * almost independent of the noise in the masses that are averaged. */
#include "z2surf/estimators/plateau.h"
#include "z2surf/base/elementary.h"

#include <math.h>

#include "z2surf/base/minmax.h"

/* The shift from excited states that is tolerated, in units of the error that the energy would
 * have if the drops were independent. The true error is larger by a quarter to a half. */
static const double TOLERATED_SHIFT = 0.2;

/* Where the lattice is too small for that: the shift that is still ignored, in true errors, and
 * the largest for which there is an energy, as a share of it. */
static const double IGNORED_SHIFT = 1.0 / 3;
static const double LARGEST_SHIFT = 0.05;

/* A gain in chi^2 that justifies one more parameter. */
static const double SIGNIFICANT_GAIN = 9;

/* The halves of a plateau agree within this many errors. */
static const double TOLERATED_TILT = 4;

/* Energy x extent is about 1 at a critical point, and smaller beyond it. */
static const double SMALLEST_SCALED_ENERGY = 1.5;

/* m(y) = energy + amplitude exp(-gap (y - origin)) */
typedef struct {
  double energy, amplitude, gap;
  int origin;
  double chi_square;
} Approach;

/* What is known before any fit of the approach. */
typedef struct {
  double mass, gap;
  double inflation; /* of the variance of a mean of drops, by their correlation; at least 1 */
} Guess;

/* The longest run of known drops; empty if there is none. */
static Range measured_range(const Decay *decay) {
  Range best = {0, -1};
  for (int y = 0, first = 0; y < decay->count; y++) {
    if (decay->weights[y] <= 0)
      first = y + 1;
    else if (y - first > best.last - best.first)
      best = (Range){first, y};
  }
  return best;
}

/* The gap above a Nambu-Goto string with this ground state: to its first excited level, or for a
 * short string to an added glueball, whose mass is about 3 sqrt(tension). */
static double string_gap(double energy, int length, int dimension) {
  double casimir = M_PI * (dimension - 2) / 6;
  double tension = (casimir + hypot(casimir, energy * length)) / ((double)length * length);
  return fmin(sqrt(energy * energy + 8 * M_PI * tension) - energy, 3 * sqrt(tension));
}

/* The inverse variance of the effective mass at y, if it is near `mass`. */
static double mass_weight(const Decay *decay, int y, double mass) {
  return decay->weights[y] * pow(cosh_drop_slope(decay->extent, y, mass), 2);
}

/* Least squares at a fixed gap, with the drops taken as independent and as linear about `mass`. */
static Approach fit_approach(const Decay *decay, Range range, double mass, double gap) {
  double w = 0, wx = 0, wxx = 0, wm = 0, wxm = 0, wmm = 0;
  for (int y = range.first; y <= range.last; y++) {
    double weight = mass_weight(decay, y, mass), x = portable_exp(-gap * (y - range.first));
    double m = (decay->drops[y].value - cosh_drop(decay->extent, y, mass)) /
               cosh_drop_slope(decay->extent, y, mass);
    w += weight;
    wx += weight * x;
    wxx += weight * x * x;
    wm += weight * m;
    wxm += weight * x * m;
    wmm += weight * m * m;
  }
  double spread = wxx - wx * wx / w, covariance = wxm - wx * wm / w;
  double amplitude = spread > 0 ? covariance / spread : 0;
  return (Approach){.energy = mass + (wm - amplitude * wx) / w,
                    .amplitude = amplitude,
                    .gap = gap,
                    .origin = range.first,
                    .chi_square = wmm - wm * wm / w - amplitude * covariance};
}

/* Higher levels make the early decay look faster than it goes on, so the gap is never taken above
 * the string's. A smaller one is taken if the data demand it. */
static Approach fit_slowest_approach(const Decay *decay, Range range, const Guess *guess) {
  Approach string = fit_approach(decay, range, guess->mass, guess->gap), best = string;
  for (int step = 1; step <= 24 && range.last - range.first >= FEWEST_DROPS; step++) {
    Approach slower = fit_approach(decay, range, guess->mass, guess->gap * portable_pow(0.9, step));
    if (slower.amplitude > 0 && slower.chi_square < best.chi_square)
      best = slower;
  }
  return string.chi_square - best.chi_square > SIGNIFICANT_GAIN * guess->inflation ? best : string;
}

/* Leaves out early drops for as long as that improves the fit significantly. */
static Approach find_approach(const Decay *decay, Range range, const Guess *guess) {
  Approach approach = fit_slowest_approach(decay, range, guess);
  while (range.last - range.first >= FEWEST_DROPS - 1) {
    range.first++;
    Approach later = fit_slowest_approach(decay, range, guess);
    if (approach.chi_square - later.chi_square < SIGNIFICANT_GAIN)
      break;
    approach = later;
  }
  return approach;
}

/* Every state adds a positive term to C. So whatever a nearer row has beyond the ground state
 * bounds the excess from there on, if it falls with the smallest gap: that of the guess, or two
 * more strings, whose continuum also falls by a fourth power of y, of which we count three. */
static Approach bound_approach(const Decay *decay, Range range, int witness, const Guess *guess) {
  double mass = decay_fit_mass(decay, range),
         gap = fmin(guess->gap, 2 * guess->mass + 3.0 / range.first);
  Estimate fall = quantity_difference(&decay->logs.at[witness], &decay->logs.at[range.first]);
  for (int y = witness; y < range.first; y++)
    fall.value -= cosh_drop(decay->extent, y, mass);
  double fading = portable_exp(-gap * (range.first - witness));
  double excess = portable_expm1(fmax(fall.value, fall.error)) * fading / (1 - fading);
  return (Approach){mass, -excess * portable_expm1(-gap), gap, range.first, 0};
}

/* The shift that the approach predicts for a fit to the range, and roughly that fit's error. */
static double predicted_shift(const Decay *decay, Range range, double mass,
                              const Approach *approach, double *error) {
  double weights = 0, sum = 0;
  for (int y = range.first; y <= range.last; y++) {
    double weight = mass_weight(decay, y, mass);
    weights += weight;
    sum += weight * portable_exp(-approach->gap * (y - approach->origin));
  }
  *error = 1 / sqrt(weights);
  return fabs(approach->amplitude) * sum / weights;
}

/* From the later half of the information, which excited states hardly touch. The mass is 0 if C
 * does not fall there. */
static Guess make_guess(const Decay *decay, Range range, int length, int dimension) {
  double total = 0, early = 0, weights = 0;
  for (int y = range.first; y <= range.last; y++)
    total += sqrt(decay->weights[y]);
  while (range.first < range.last - 1 && early < total / 2)
    early += sqrt(decay->weights[range.first++]);
  Estimate mass = decay_mass(decay, range);
  for (int y = range.first; y <= range.last; y++)
    weights += mass_weight(decay, y, mass.value);
  return (Guess){.mass = mass.value,
                 .gap = string_gap(mass.value, length, dimension),
                 .inflation = fmax(1, mass.error * mass.error * weights)};
}

/* Among ranges of two drops or more, the first whose shift is negligible, or else the one with the
 * smallest total error. */
static Plateau choose_range(const Decay *decay, Range range, double mass,
                            const Approach *approach) {
  Plateau best = {.outcome = PLATEAU_CONTAMINATED};
  double least = INFINITY;
  for (range.first = approach->origin; range.first < range.last; range.first++) {
    double error, shift = predicted_shift(decay, range, mass, approach, &error);
    if (shift <= TOLERATED_SHIFT * error)
      return (Plateau){.outcome = PLATEAU_FOUND, .range = range};
    /* The shift is a rough prediction, so it counts double. */
    if (hypot(2 * shift, error) < least) {
      least = hypot(2 * shift, error);
      best.range = range;
      best.contamination = shift;
    }
  }
  /* C exceeds its ground state by the sum of all later excesses of the mass. */
  double excess = fabs(approach->amplitude) / -portable_expm1(-approach->gap) *
                  portable_exp(-approach->gap * (best.range.first - approach->origin));
  best.amplitude_contamination = (excess + best.range.first * best.contamination) / 2;
  return best;
}

static Plateau without_energy(PlateauOutcome outcome) {
  return (Plateau){.outcome = outcome};
}

Plateau plateau_find(const Decay *decay, int length, int dimension, bool sparse) {
  Range measured = measured_range(decay);
  if (measured.last - measured.first + 1 < FEWEST_DROPS)
    return without_energy(PLATEAU_UNMEASURED);
  Guess guess = make_guess(decay, measured, length, dimension);
  if (guess.mass <= 0)
    return without_energy(PLATEAU_FLAT);
  int witness = sparse ? measured.first - 1 : -1;
  while (witness >= 0 && !decay->logs.at[witness].known)
    witness--;
  Approach approach = witness >= 0 ? bound_approach(decay, measured, witness, &guess)
                                   : find_approach(decay, measured, &guess);
  Plateau plateau = choose_range(decay, measured, guess.mass, &approach);

  /* Give up an eighth at a time, which bounds the work on a wide lattice. */
  Range *range = &plateau.range;
  while (plateau.outcome == PLATEAU_FOUND && fabs(decay_tilt(decay, *range)) > TOLERATED_TILT) {
    range->first += 1 + (range->last - range->first) / 8;
    if (range->last - range->first + 1 < FEWEST_DROPS)
      return without_energy(PLATEAU_ABSENT);
  }

  Estimate *energy = &plateau.energy;
  *energy = decay_mass(decay, *range);
  if (!energy->known ||
      (energy->value - 2 * energy->error) * decay->extent < SMALLEST_SCALED_ENERGY)
    return without_energy(PLATEAU_FLAT);
  if (plateau.contamination <= IGNORED_SHIFT * energy->error)
    return (Plateau){.outcome = PLATEAU_FOUND, .range = *range, .energy = *energy};
  if (plateau.contamination > LARGEST_SHIFT * energy->value)
    return without_energy(PLATEAU_ABSENT);
  energy->error = hypot(energy->error, plateau.contamination);
  return plateau;
}

/* A short range shows no tilt, however early it starts. But its energy then differs from that of
 * the automatic range by more than the noise of the drops that only one of them has. */
static void check_start(const Decay *decay, int length, int dimension, bool sparse,
                        Plateau *given) {
  const double significant = 3;
  Plateau automatic = plateau_find(decay, length, dimension, sparse);
  given->better_start = -1;
  if (!automatic.energy.known || automatic.range.first <= given->range.first)
    return;
  given->better_start = automatic.range.first;
  Estimate excess = decay_excess(decay, given->range, automatic.range, automatic.energy.value);
  if (given->outcome == PLATEAU_FOUND &&
      excess.value > fmax(significant * excess.error, given->energy.error))
    given->outcome = PLATEAU_EARLY;
}

Plateau plateau_given(const Decay *decay, Range range, int length, int dimension, bool sparse) {
  range.last = min_int(range.last, decay->count - 1);
  if (range.first < 0 || range.first > range.last)
    return without_energy(PLATEAU_UNMEASURED);
  for (int y = range.first; y <= range.last; y++)
    if (decay->weights[y] <= 0)
      return without_energy(PLATEAU_UNMEASURED);
  Plateau plateau = {.range = range, .energy = decay_mass(decay, range)};
  if (!plateau.energy.known)
    return without_energy(PLATEAU_FLAT);
  plateau.outcome =
      fabs(decay_tilt(decay, range)) > TOLERATED_TILT ? PLATEAU_TILTED : PLATEAU_FOUND;
  check_start(decay, length, dimension, sparse, &plateau);
  return plateau;
}

Estimate plateau_log_amplitude(const Decay *decay, const Plateau *plateau,
                               const Quantity *log_norm) {
  Estimate estimate = decay_log_amplitude(decay, plateau->range, log_norm);
  estimate.error = hypot(estimate.error, plateau->amplitude_contamination);
  return estimate;
}
