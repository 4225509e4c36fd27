/* What the snake sees in single lanes: the occupied fraction in each of its vacua, and in coarse
 * bins the pull of each lane's string on u, by which lanes of one station are compared. */
#include <stdlib.h>

#include "z2surf/measure/measurement.h"

enum { VACUA, PULLS };

static void declare(const Model *model, Layout *layout) {
  if (!model_is_snake(model))
    return;
  Stations stations = stations_create(model);
  StationSum vacua = stations_sum(&stations, RAY_VACUUM, 0, 0);
  layout_add(layout, (ColumnBlock){.name = {"lanes/vacuum_area"},
                                   .shape = {vacua.count},
                                   .denominator = {"rounds"}});
  layout_add(layout, (ColumnBlock){.name = {"lanes/pull"},
                                   .shape = {stations_lanes(&stations)},
                                   .denominator = {"coarse_rounds"},
                                   .table = TABLE_COARSE});
  free(vacua.terms);
  stations_destroy(&stations);
}

static void add(const Round *round, Sums sums) {
  const SnakeRound *snake = round->snake;
  for (int v = 0; v < snake->vacua.count; v++)
    sums[VACUA][v] += snake->vacuum_area[v];
  for (int lane = 0; lane < stations_lanes(snake->stations); lane++)
    sums[PULLS][lane] += (double)snake->pulls[lane] / snake->patches->steps;
}

const Measurement lanes_measurement = {.declare = declare, .add = add};
