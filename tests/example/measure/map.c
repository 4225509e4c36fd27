/* A block of two indices in the coarse table: the occupation of plane 01, by x1 and x2. */
#include "z2surf/measure/measurement.h"

enum { LOOKED_AT, OCCUPIED };

static void declare(const Model *model, Layout *layout) {
  if (model_is_snake(model))
    return;
  const int *extent = model->geometry.extent;
  layout_add(layout, (ColumnBlock){.name = {"map_plaquettes"}, .table = TABLE_COARSE});
  layout_add(layout, (ColumnBlock){.name = {"map"},
                                   .shape = {extent[1], extent[2]},
                                   .denominator = {"map_plaquettes"},
                                   .table = TABLE_COARSE});
}

static void count(const Model *model, const State *state, int64_t *const *counts) {
  const Field *field = state->field;
  int x[MAX_DIMENSION];
  for (bool more = field_first_site(field, x); more; more = field_next_site(field, x)) {
    *counts[LOOKED_AT] += x[1] == 0 && x[2] == 0;
    counts[OCCUPIED][x[1] * model->geometry.extent[2] + x[2]] += field_plaquette(field, 0, x);
  }
}

const Measurement map_measurement = {.declare = declare, .count = count};
