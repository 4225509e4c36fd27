/* The results that observables.def lists. */
#include "parts.h"

#include <math.h>

Estimate scalar_result(const Model *model, const Sample *sample, int index) {
  Observable observable = observable_at(index, model->beta);
  Signal below = signal_create(sample, observable.denominator);
  signal_destroy(&below);
  if (!below.supported || !series_has(sample->series, observable.numerator))
    return (Estimate){0};
  Estimate estimate = sample_column_ratio(sample, observable.numerator, observable.denominator);
  /* At very small beta no cube may ever flip. One would have six faces for one bin at most. */
  if (observable.numerator == COLUMN_VACUUM_AREA && estimate.error == 0)
    estimate.error =
        6 / ((double)geometry_plaquettes(&model->geometry) * (double)sample->ensemble.bins);
  estimate.value = observable.offset + observable.slope * estimate.value;
  estimate.error *= fabs(observable.slope);
  return estimate;
}

double acceptance_result(const Model *model, const Sample *sample, int index) {
  const Acceptance *acceptance = &acceptances[index];
  double tries = sample_sum(sample, acceptance->tried);
  bool known = tries > 0 && series_has(sample->series, acceptance->taken) &&
               (!acceptance->needs_lines || model_has_lines(model));
  return known ? sample_sum(sample, acceptance->taken) / tries : NAN;
}
