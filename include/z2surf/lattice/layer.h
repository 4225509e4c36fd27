/* One layer of one plane of a block, across an axis, packed densely for a message. Blocks that
 * are neighbours along that axis pack alike. Nothing here communicates. */
#pragma once

#include "z2surf/lattice/field.h"

typedef enum { LAYER_FIRST, LAYER_GHOST } Layer;

int64_t layer_words(const Block *block, int axis);

/* Both XOR: the layer into the buffer, or the buffer into the layer. */
void layer_gather(const Field *field, int plane, int axis, Layer layer, uint64_t *buffer);
void layer_scatter(Field *field, int plane, int axis, Layer layer, const uint64_t *buffer);
