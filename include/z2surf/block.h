/* One rank's block of the lattice, and where its plaquettes lie in memory.
 *
 * Arrays are indexed by axis (AXIS_BIT ...), not by lattice direction, and coordinates are global.
 * A block owns the cubes and plaquettes whose lowest corner lies in [low, high). Along a cut axis
 * it also keeps a ghost layer at `high`: the upper faces of its last cubes. */
#pragma once

#include "z2surf/grid.h"

typedef struct {
  int low[MAX_DIMENSION], high[MAX_DIMENSION];
} Box;

typedef struct {
  Geometry geometry;
  Packing packing;
  int axis_of[MAX_DIMENSION];              /* by direction: the inverse of the packing */
  int plane[MAX_DIMENSION][MAX_DIMENSION]; /* the plane of two axes */
  int extent[MAX_DIMENSION];
  int parts[MAX_DIMENSION], part[MAX_DIMENSION]; /* the grid, and this block's place in it */
  Box box;
  int first_word, words; /* the words along the bit axis that hold owned bits */
  /* Distances in words. Lanes are adjacent, and stride[AXIS_BIT] leads to a column's next word. */
  int64_t stride[MAX_DIMENSION], plane_stride;
} Block;

/* The block of `rank`. Ranks count fastest along the bit axis. */
Block block_make(const Geometry *geometry, const Packing *packing, const Grid *grid, int rank);

/* The rank at a place in the grid, taken periodically. */
int block_rank_at(const Block *block, const int part[MAX_DIMENSION]);

int64_t box_volume(const Box *box);

static inline bool block_is_cut(const Block *block, int axis) {
  return block->parts[axis] > 1;
}
