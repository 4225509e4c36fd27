/* The rounds, the occupied fraction of plaquettes after each, and the cube flips, which
 * the snake does not count. */
#include "z2surf/measure/measurement.h"

enum { ROUNDS, AREA, TRIED, TAKEN };

static void declare(const Model *model, Layout *layout) {
  (void)model;
  layout_add(layout, (ColumnBlock){.name = {"rounds"}});
  layout_add(layout, (ColumnBlock){.name = {"area"}, .denominator = {"rounds"}});
  layout_add(layout, (ColumnBlock){.name = {"cf_tried"}});
  layout_add(layout, (ColumnBlock){.name = {"cf_taken"}, .denominator = {"cf_tried"}});
}

static void add(const Round *round, Sums sums) {
  ++*sums[ROUNDS];
  *sums[AREA] += (double)round->area / (double)round->plaquettes;
  *sums[TRIED] += (double)round->cubes.tried;
  *sums[TAKEN] += (double)round->cubes.taken;
}

const Measurement rounds_measurement = {.declare = declare, .add = add};
