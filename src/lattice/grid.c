#include "z2surf/lattice/grid.h"

#include <math.h>

#include "z2surf/base/bits.h"

int grid_size(const Geometry *geometry, const Grid *grid) {
  int64_t size = 1;
  for (int mu = 0; mu < geometry->dimension && size <= INT32_MAX; mu++)
    size *= grid->ranks[mu];
  return size <= INT32_MAX ? (int)size : INT32_MAX;
}

/* Layers that are best kept together: a word, a vector, a pair of rows. */
static const int grain[MAX_DIMENSION] = {64, 8, 2, 1};

static int unit_of_cuts(int extent, int axis, int parts) {
  return (extent + grain[axis] - 1) / grain[axis] < parts ? 1 : grain[axis];
}

int grid_cut(int extent, int axis, int parts, int index) {
  int unit = unit_of_cuts(extent, axis, parts), units = (extent + unit - 1) / unit;
  return min_int(extent, (int)((int64_t)units * index / parts) * unit);
}

int grid_longest(int extent, int axis, int parts) {
  int unit = unit_of_cuts(extent, axis, parts), units = (extent + unit - 1) / unit;
  return min_int(extent, (units + parts - 1) / parts * unit);
}

double grid_cost(const Geometry *geometry, const Packing *packing, const Grid *grid) {
  /* Nanoseconds for a word of cubes, a message, and a word of a face across each axis. */
  const double word_cost = 8, message_cost = 700, face_cost[MAX_DIMENSION] = {4, 6, 3, 3};
  double units[MAX_DIMENSION], words = 1;
  for (int axis = 0; axis < geometry->dimension; axis++) {
    int mu = packing->direction[axis];
    double grains = ceil((double)geometry->extent[mu] / grain[axis]);
    units[axis] = ceil(grains / grid->ranks[mu]) * (axis == AXIS_BIT ? 1 : grain[axis]);
    words *= units[axis];
  }
  int orientations = geometry->dimension == 3 ? 1 : 4,
      with_each_axis = geometry->dimension == 3 ? 1 : 3;
  double cost = orientations * words * word_cost;
  for (int axis = 0; axis < geometry->dimension; axis++)
    if (grid->ranks[packing->direction[axis]] > 1) /* two colours, two faces */
      cost += with_each_axis * 4 * (message_cost + face_cost[axis] * words / units[axis]);
  return cost;
}

typedef struct {
  const Geometry *geometry;
  const Packing *packing;
  GridCost *cost_of;
  const void *context;
  Grid best;
  double cost;
} Search;

static bool divides(const Search *search, int axis, int parts, int ranks) {
  const Geometry *geometry = search->geometry;
  int mu = search->packing->direction[axis];
  return ranks % parts == 0 && parts <= (mu < geometry->dimension ? geometry->extent[mu] : 1);
}

/* Tries all ways to deal `ranks` to the two outer axes. Ties go to the slowest axis. */
static void search_outer(Search *search, Grid grid, int ranks) {
  const int *direction = search->packing->direction;
  for (int rows = 1; rows <= min_int(ranks, MAX_EXTENT); rows++) {
    if (!divides(search, AXIS_ROW, rows, ranks) || !divides(search, AXIS_SLAB, ranks / rows, ranks))
      continue;
    grid.ranks[direction[AXIS_ROW]] = rows;
    grid.ranks[direction[AXIS_SLAB]] = ranks / rows;
    double cost = search->cost_of(&grid, search->context);
    if (cost < search->cost) {
      search->cost = cost;
      search->best = grid;
    }
  }
}

bool grid_choose_by(const Geometry *geometry, const Packing *packing, int ranks, GridCost *cost,
                    const void *context, Grid *grid) {
  Search search = {geometry, packing, cost, context, {{1, 1, 1, 1}}, INFINITY};
  Grid trial = search.best;
  for (int bits = 1; bits <= min_int(ranks, MAX_EXTENT); bits++) {
    if (!divides(&search, AXIS_BIT, bits, ranks))
      continue;
    for (int lanes = 1; lanes <= min_int(ranks / bits, MAX_EXTENT); lanes++) {
      if (!divides(&search, AXIS_LANE, lanes, ranks / bits))
        continue;
      trial.ranks[packing->direction[AXIS_BIT]] = bits;
      trial.ranks[packing->direction[AXIS_LANE]] = lanes;
      search_outer(&search, trial, ranks / bits / lanes);
    }
  }
  *grid = search.best;
  return isfinite(search.cost);
}

static double cost_of_sweep(const Grid *grid, const void *context) {
  const Search *lattice = context;
  return grid_cost(lattice->geometry, lattice->packing, grid);
}

bool grid_choose(const Geometry *geometry, const Packing *packing, int ranks, Grid *grid) {
  const Search lattice = {.geometry = geometry, .packing = packing};
  return grid_choose_by(geometry, packing, ranks, cost_of_sweep, &lattice, grid);
}
