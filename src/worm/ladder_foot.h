/* Where a block keeps a ladder, if it does. */
#pragma once

#include "z2surf/lattice/block.h"

typedef struct {
  bool here, ghost; /* a ghost is a copy of a neighbour's ladder */
  int64_t bit;      /* the foot, as in ladder.h */
} LadderFoot;

static inline int64_t ladder_plane_bit(const Block *block, int lines, int link) {
  return 64 * block->plane_stride * geometry_plane(&block->geometry, lines, link);
}

/* The ladder along direction `lines` above the link from x, by direction, up direction `link`. Only
 * planes across an axis have a ghost layer there, and none has one at an edge of two axes. */
static inline LadderFoot ladder_foot(const Block *block, int lines, const int x[MAX_DIMENSION],
                                     int link) {
  LadderFoot foot = {true, false, ladder_plane_bit(block, lines, link)};
  for (int mu = 0; mu < block->geometry.dimension; mu++) {
    int axis = block->axis_of[mu], layer = x[mu];
    if (mu == lines)
      continue;
    if (!block_owns(block, axis, layer)) {
      if (layer != block->box.high[axis] % block->extent[axis] || foot.ghost || mu == link)
        return (LadderFoot){0};
      layer = block->box.high[axis];
      foot.ghost = true;
    }
    foot.bit += block_offset(block, axis, layer);
  }
  return foot;
}
