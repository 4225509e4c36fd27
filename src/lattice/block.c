#include "z2surf/lattice/block.h"

static void lay_out(Block *block) {
  const int vector = 8;
  block->first_word = block->box.low[AXIS_BIT] / 64;
  block->words = (block->box.high[AXIS_BIT] + 63) / 64 - block->first_word;
  int64_t lanes = block_length(block, AXIS_LANE) + block_is_cut(block, AXIS_LANE);
  block->stride[AXIS_LANE] = 1;
  block->stride[AXIS_BIT] = (lanes + vector - 1) / vector * vector;
  block->stride[AXIS_ROW] =
      block->stride[AXIS_BIT] * (block->words + block_is_cut(block, AXIS_BIT));
  block->stride[AXIS_SLAB] =
      block->stride[AXIS_ROW] * (block_length(block, AXIS_ROW) + block_is_cut(block, AXIS_ROW));
  /* The gap lets a vector overhang the last row, and keeps planes out of one cache set. */
  const int gap = 21 * vector;
  block->plane_stride = gap + block->stride[AXIS_SLAB] *
                                  (block_length(block, AXIS_SLAB) + block_is_cut(block, AXIS_SLAB));
}

Block block_make(const Geometry *geometry, const Packing *packing, const Grid *grid, int rank) {
  Block block = {.geometry = *geometry, .packing = *packing};
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    int mu = packing->direction[axis];
    bool real = axis < geometry->dimension;
    int extent = real ? geometry->extent[mu] : 1, parts = real ? grid->ranks[mu] : 1;
    block.axis_of[mu] = axis;
    block.extent[axis] = extent;
    block.parts[axis] = parts;
    block.part[axis] = rank % parts;
    rank /= parts;
    block.box.low[axis] = grid_cut(extent, axis, parts, block.part[axis]);
    block.box.high[axis] = grid_cut(extent, axis, parts, block.part[axis] + 1);
    for (int other = 0; real && other < geometry->dimension; other++)
      if (other != axis)
        block.plane[axis][other] = geometry_plane(geometry, mu, packing->direction[other]);
  }
  lay_out(&block);
  return block;
}

int block_rank_at(const Block *block, const int part[MAX_DIMENSION]) {
  int rank = 0;
  for (int axis = MAX_DIMENSION - 1; axis >= 0; axis--)
    rank = rank * block->parts[axis] + (part[axis] + block->parts[axis]) % block->parts[axis];
  return rank;
}

int block_neighbour(const Block *block, int axis, int step) {
  int part[MAX_DIMENSION];
  for (int other = 0; other < MAX_DIMENSION; other++)
    part[other] = block->part[other] + (other == axis ? step : 0);
  return block_rank_at(block, part);
}

int64_t box_volume(const Box *box) {
  int64_t volume = 1;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    volume *= box->high[axis] > box->low[axis] ? box->high[axis] - box->low[axis] : 0;
  return volume;
}

Orientation block_orientation(const Block *block, int index) {
  Orientation orientation = {.missing = AXIS_SLAB - index};
  for (int i = 0; i < 3; i++)
    orientation.axis[i] = i + (i >= orientation.missing);
  for (int i = 0; i < 3; i++)
    orientation.face[i] =
        block->plane[orientation.axis[(i + 1) % 3]][orientation.axis[(i + 2) % 3]];
  return orientation;
}
