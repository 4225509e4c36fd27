#include "z2surf/model/mobility.h"

#include <math.h>

#include "z2surf/base/minmax.h"
#include "z2surf/model/plaquette.h"

/* As if the rungs were independent. Beside a string one is occupied where a cube has flipped. */
double mobility_variance(const Model *model, int length) {
  double t = plaquette_weight(model), cubes = model->geometry.dimension == 3 ? 2.4 : 9.6;
  double occupied = fmin(cubes * maths_pow(model->maths, t, 4), t / (1 + t));
  double step = 2 * plaquette_log_weight(model);
  return length * (step * step) * occupied * (1 - occupied);
}

double mobility_friction(const Model *model, int length) {
  double variance = mobility_variance(model, length);
  double steps = 16.0 * model_levels(model) / max_int(1, model->shifts);
  return 2 + steps + 4 * variance * (1 + variance / 160);
}
