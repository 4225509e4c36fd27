/* The occupied fraction of the plaquettes in each layer across direction 0. */
#include "z2surf/results/result.h"

static int count(const Model *model, const Place *place) {
  (void)place;
  return model->geometry.extent[0];
}

const Result layers_result = {
    .key = "layer_occupation", .label = "layer", .count = count, .block = "layer_occupation"};
