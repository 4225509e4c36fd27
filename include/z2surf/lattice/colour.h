/* The colours of cubes. Cubes of one colour and orientation share no face.
 *
 * Bit 0 of a colour is the parity of the coordinates. An odd extent makes its last layer, the
 * seam, meet a first layer of the same parity, so bit 1 is the parity of the number of seams that
 * the cube lies in. Only the axes of the orientation have seams. */
#pragma once

#include "z2surf/lattice/block.h"

static inline bool colour_has_seam(const Block *block, int axis) {
  return block->extent[axis] % 2;
}

/* 2, or 4 if there is a seam. */
static inline int colour_count(const Block *block, const Orientation *orientation) {
  bool seam = false;
  for (int i = 0; i < 3; i++)
    seam |= colour_has_seam(block, orientation->axis[i]);
  return seam ? 4 : 2;
}

static inline int colour_of(const Block *block, const Orientation *orientation,
                            const int x[MAX_DIMENSION]) {
  int seams = 0;
  for (int i = 0; i < 3; i++) {
    int axis = orientation->axis[i];
    seams += colour_has_seam(block, axis) && x[axis] == block->extent[axis] - 1;
  }
  return ((x[0] + x[1] + x[2] + x[3]) & 1) | (seams & 1) << 1;
}
