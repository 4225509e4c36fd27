/* The visits to the vacuum, with the occupied fraction and the wrapping sector at each.
 *
 * A visit is one PS step, counted before its move; with u != v the rejection-free algorithms count
 * it as 1/A. With weight.wrap, a visit to a wrapped vacuum counts with its rho. */
#include "z2surf/measure/measurement.h"

enum { VISITS, AREA, SECTOR_CHANGES, SECTORS };

static void declare(const Model *model, Layout *layout) {
  if (model_is_snake(model))
    return;
  layout_add(layout, (ColumnBlock){.name = {"vacuum"}});
  layout_add(layout, (ColumnBlock){.name = {"vacuum_area"}, .denominator = {"vacuum"}});
  layout_add(layout, (ColumnBlock){.name = {"sector_changes"}, .denominator = {"vacuum"}});
  layout_add(layout, (ColumnBlock){.name = {"sector"},
                                   .shape = {1 << geometry_planes(&model->geometry)},
                                   .denominator = {"vacuum"},
                                   .separator = '_'});
}

static void add(const Round *round, Sums sums) {
  const Walk *walk = round->walk;
  if (walk) { /* which adds to the sectors itself, step by step */
    *sums[VISITS] += walk->vacuum;
    *sums[AREA] += walk->vacuum_area / (double)round->plaquettes;
    *sums[SECTOR_CHANGES] += walk->sector_changes;
    return;
  }
  ++*sums[VISITS];
  *sums[AREA] += (double)round->area / (double)round->plaquettes;
  *sums[SECTOR_CHANGES] += round->sector_changed;
  for (uint64_t rest = round->sectors; rest; rest &= rest - 1)
    sums[SECTORS][bits_lowest(rest)] += 1.0 / bits_count(round->sectors);
}

const Measurement vacuum_measurement = {.declare = declare, .add = add};
