/* The mean plaquette of the gauge links: t + (1 / t - t) Theta. */
#include "z2surf/model/plaquette.h"

#include "shared.h"

static void rescale(const Model *model, double *offset, double *slope) {
  double t = plaquette_weight(model);
  *offset = t;
  *slope = 1 / t - t;
}

const Result plaquette_result = {.key = "plaquette",
                                 .label = "plaquette",
                                 .topics = TOPIC_VACUUM,
                                 .block = "vacuum_area",
                                 .rescale = rescale,
                                 .compute = compute_from_vacuum_area,
                                 .derived = true};
