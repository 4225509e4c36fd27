/* With weight.wrap: the visits of lines along direction 0 to the vacuum with nothing wrapped, and
 * with only that plane wrapped. */
#include "z2surf/measure/measurement.h"

static void declare(const Model *model, Layout *layout) {
  if (model->wrap)
    layout_add(layout, (ColumnBlock){.name = {"interface"}, .shape = {2}});
}

static void add(const Round *round, Sums sums) {
  for (int wrapped = 0; wrapped < 2; wrapped++)
    sums[0][wrapped] += round->walk->interface[wrapped];
}

static void scale(const Round *round, Sums log_scales) {
  log_scales[0][1] = round->weights->log_rho[family_wrapped_vacuum(round->families->family)];
}

const Measurement interface_measurement = {.declare = declare, .add = add, .scale = scale};
