#include "z2surf/measure/observables.h"

#include <math.h>

Observable observable_at(int index, double beta) {
  const double t = tanh(beta);
  const Observable all[OBSERVABLE_COUNT] = {
#define OBSERVABLE(constant, key, label, above, below, offset, slope)                              \
  {key, label, COLUMN_##above, COLUMN_##below, offset, slope},
#include "z2surf/measure/observables.def"
  };
  return all[index];
}

const Acceptance acceptances[ACCEPTANCE_COUNT] = {
#define ACCEPTANCE(constant, key, label, taken, tried, needs_lines)                                \
  {key, label, COLUMN_##taken, COLUMN_##tried, needs_lines},
#include "z2surf/measure/observables.def"
};
