/* Union-find over the cubes of one block, without the bonds on its faces.
 *
 * Cubes are numbered with the bit axis fastest, then lanes, then rows, as they are on the whole
 * lattice. A label is never larger than its cube, so a root is its cluster's smallest cube. */
#pragma once

#include "z2surf/lattice/field.h"

/* A root's label may be replaced by this flag and any 31 bits. */
#define LABEL_MARK (UINT32_C(1) << 31)

/* `bonds` has a bit where a plaquette joins its two cubes. */
void label_block(const Field *bonds, uint32_t *labels);

/* Finds a cube's root, which may be marked. */
static inline uint32_t label_root(const uint32_t *labels, uint32_t cube) {
  /* Two steps without a branch, as most paths are short. A mark is larger than any cube. */
  for (int step = 0; step < 2; step++)
    cube = labels[cube] < cube ? labels[cube] : cube;
  while (labels[cube] < cube)
    cube = labels[cube];
  return cube;
}

/* Gives each cube the sign of its root; none may be marked. `signs` is laid out as a plane of the
 * field. The labels are used up. */
void label_spread_signs(const Block *block, uint32_t *labels, uint64_t *signs);
