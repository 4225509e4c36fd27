/* How the ranks of one chain share the lattice. Nothing here communicates.
 *
 * A grid gives the ranks along each lattice direction. Any grid with at most one rank a layer
 * works; blocks may be uneven. */
#pragma once

#include "z2surf/lattice/geometry.h"

typedef struct {
  int ranks[MAX_DIMENSION]; /* entries past the dimension are ignored */
} Grid;

int grid_size(const Geometry *geometry, const Grid *grid);

/* The first layer of part `index` when `axis` is cut in `parts`; index = parts gives the extent. */
int grid_cut(int extent, int axis, int parts, int index);

/* No part is longer than this, and the longest is less than a word, a vector or a pair shorter. */
int grid_longest(int extent, int axis, int parts);

/* A model of the time of one sweep on the slowest rank, halos included, in nanoseconds. */
double grid_cost(const Geometry *geometry, const Packing *packing, const Grid *grid);

/* The cheapest grid of exactly `ranks` ranks, by any cost. False if there is none. */
typedef double GridCost(const Grid *grid, const void *context);
bool grid_choose_by(const Geometry *geometry, const Packing *packing, int ranks, GridCost *cost,
                    const void *context, Grid *grid);

/* The same by grid_cost(). */
bool grid_choose(const Geometry *geometry, const Packing *packing, int ranks, Grid *grid);
