/* A result from coarse bins. */
#include "z2surf/results/result.h"

static int count(const Model *model, const Place *place) {
  (void)place;
  return model->geometry.extent[1] * model->geometry.extent[2];
}

const Result map_result = {.key = "map", .label = "map", .count = count, .block = "map"};
