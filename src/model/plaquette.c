#include "z2surf/model/plaquette.h"

double plaquette_weight_at(double beta) {
  return portable_tanh(beta);
}

double plaquette_weight(const Model *model) {
  return maths_tanh(model->maths, model->beta);
}

double plaquette_log_weight(const Model *model) {
  return maths_log(model->maths, plaquette_weight(model));
}

double plaquette_complement(const Model *model) {
  return 2 / (1 + maths_exp(model->maths, 2 * model->beta));
}
