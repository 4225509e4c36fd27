/* One rank's block of the lattice, and where its plaquettes lie in memory.
 *
 * Arrays are indexed by axis (AXIS_BIT ...), not by lattice direction, and coordinates are global.
 * A block owns the cubes and plaquettes whose lowest corner lies in [low, high). Along a cut axis
 * it also keeps a ghost layer at `high`: the upper faces of its last cubes. */
#pragma once

#include "z2surf/lattice/grid.h"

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

/* The rank one block up (step 1) or down (step -1) an axis. */
int block_neighbour(const Block *block, int axis, int step);

int64_t box_volume(const Box *box);

static inline bool block_is_cut(const Block *block, int axis) {
  return block->parts[axis] > 1;
}

/* How far layer x of an axis lies from the block's first, in bits. x may be `high`, which is the
 * ghost layer along a cut axis and the first layer along any other. */
static inline int64_t block_offset(const Block *block, int axis, int x) {
  if (x == block->box.high[axis]) {
    if (!block_is_cut(block, axis))
      return 0;
    if (axis == AXIS_BIT)
      return 64 * block->stride[AXIS_BIT] * block->words; /* the ghost bit has a word to itself */
  }
  if (axis == AXIS_BIT)
    return 64 * block->stride[AXIS_BIT] * (x / 64 - block->first_word) + x % 64;
  return 64 * block->stride[axis] * (x - block->box.low[axis]);
}

/* The number of the bit that holds a plaquette. */
static inline int64_t block_bit(const Block *block, int plane, const int x[MAX_DIMENSION]) {
  int64_t bit = 64 * block->plane_stride * plane;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    bit += block_offset(block, axis, x[axis]);
  return bit;
}

/* The index of word number `word` of the block's first lane in a row. */
static inline int64_t block_row(const Block *block, int plane, int slab, int row, int word) {
  return plane * block->plane_stride +
         (slab - block->box.low[AXIS_SLAB]) * block->stride[AXIS_SLAB] +
         (row - block->box.low[AXIS_ROW]) * block->stride[AXIS_ROW] +
         (word - block->first_word) * block->stride[AXIS_BIT];
}

static inline int block_length(const Block *block, int axis) {
  return block->box.high[axis] - block->box.low[axis];
}

static inline bool block_owns(const Block *block, int axis, int x) {
  return x >= block->box.low[axis] && x < block->box.high[axis];
}

/* A cube's orientation: its three axes in rising order, and the plane of the faces across each. */
typedef struct {
  int axis[3], face[3];
  int missing; /* the fourth axis */
} Orientation;

/* One orientation in D = 3, four in D = 4. */
static inline int block_orientations(const Block *block) {
  return block->geometry.dimension == 3 ? 1 : 4;
}
Orientation block_orientation(const Block *block, int index);

static inline bool block_is_whole(const Block *block) {
  return block->parts[0] * block->parts[1] * block->parts[2] * block->parts[3] == 1;
}
