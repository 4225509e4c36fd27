#include "z2surf/model/plaquette.h"

#include <math.h>

double plaquette_weight_at(double beta) {
  return tanh(beta);
}

double plaquette_weight(const Model *model) {
  return plaquette_weight_at(model->beta);
}

double plaquette_log_weight(const Model *model) {
  return log(plaquette_weight(model));
}

double plaquette_complement(const Model *model) {
  return 2 / (1 + exp(2 * model->beta));
}
