/* The worm's steps: all, those that moved a line, those that left the vacuum, and round trips. */
#include "z2surf/measure/measurement.h"

enum { TRIED, TAKEN, EXITS, ROUND_TRIPS };

/* Runs without lines store them too, as zeros. */
static void declare(const Model *model, Layout *layout) {
  if (model_is_snake(model))
    return;
  layout_add(layout, (ColumnBlock){.name = {"ps_tried"}});
  layout_add(layout, (ColumnBlock){.name = {"ps_taken"}, .denominator = {"ps_tried"}});
  layout_add(layout, (ColumnBlock){.name = {"exits"}, .denominator = {"vacuum"}});
  layout_add(layout, (ColumnBlock){.name = {"round_trips"}});
}

static void add(const Round *round, Sums sums) {
  if (!round->walk)
    return;
  *sums[TRIED] += round->model->shifts;
  *sums[TAKEN] += round->walk->taken;
  *sums[EXITS] += round->walk->exits;
  *sums[ROUND_TRIPS] += round->round_trip;
}

const Measurement shifts_measurement = {.declare = declare, .add = add};
