/* The occupied fraction of the plaquettes in each layer across direction 0. */
#include "z2surf/measure/measurement.h"

enum { LOOKED_AT, OCCUPIED };

static void declare(const Model *model, Layout *layout) {
  if (model_is_snake(model)) /* its field is a LaneField */
    return;
  layout_add(layout, (ColumnBlock){.name = {"layer_plaquettes"}});
  layout_add(layout, (ColumnBlock){.name = {"layer_occupation"},
                                   .shape = {model->geometry.extent[0]},
                                   .denominator = {"layer_plaquettes"}});
}

static void count(const Model *model, const State *state, int64_t *const *counts) {
  const Field *field = state->field;
  int x[MAX_DIMENSION], planes = geometry_planes(&model->geometry);
  for (bool more = field_first_site(field, x); more; more = field_next_site(field, x)) {
    *counts[LOOKED_AT] += x[0] == 0 ? planes : 0;
    for (int plane = 0; plane < planes; plane++)
      counts[OCCUPIED][x[0]] += field_plaquette(field, plane, x);
  }
}

const Measurement layers_measurement = {.declare = declare, .count = count};
