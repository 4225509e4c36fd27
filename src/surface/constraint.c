/* surface_has_boundary(): the boundary of the surface, link by link, and its wrapping numbers. */
#include "z2surf/surface/surface.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/lattice/layer.h"

enum { TAG_BOUNDARY = 17 };

/* The parity of the plaquettes around each link along one axis, laid out as plane 0 of a field. */
typedef Field Boundary;

/* A plaquette at x in the plane of the link's axis and `axis` borders the links at x and x + axis.
 * What falls beyond the block goes to the ghost layer, or around the torus. */
static void add_row(const Field *field, int plane, int axis, int slab, int row,
                    Boundary *boundary) {
  const Block *block = field->block;
  int x[MAX_DIMENSION] = {0, 0, row, slab};
  for (int word = block->first_word; word < block->first_word + block->words; word++) {
    int64_t at = block_row(block, 0, slab, row, word);
    int top = min_int(64 * word + 63, block->box.high[AXIS_BIT] - 1);
    x[AXIS_BIT] = top;
    for (int lane = 0; lane < block_length(block, AXIS_LANE); lane++, at++) {
      x[AXIS_LANE] = block->box.low[AXIS_LANE] + lane;
      uint64_t bits = field->words[plane * block->plane_stride + at];
      int64_t step = block_offset(block, axis, x[axis] + 1) - block_offset(block, axis, x[axis]);
      boundary->words[at] ^= bits;
      if (axis != AXIS_BIT) {
        boundary->words[at + step / 64] ^= bits;
        continue;
      }
      uint64_t last = bits & UINT64_C(1) << top % 64;
      boundary->words[at] ^= (bits ^ last) << 1;
      if (last)
        bits_toggle(boundary->words, 64 * at + top % 64 + step);
    }
  }
}

/* Moves the ghost layer to its owner. */
static void pass_up(Boundary *boundary, int axis, MPI_Comm comm) {
  const Block *block = boundary->block;
  int words = (int)layer_words(block, axis);
  uint64_t *layer = allocate((size_t)words, sizeof *layer);
  layer_gather(boundary, 0, axis, LAYER_GHOST, layer);
  layer_scatter(boundary, 0, axis, LAYER_GHOST, layer);
  MPI_Sendrecv_replace(layer, words, MPI_UINT64_T, block_neighbour(block, axis, 1), TAG_BOUNDARY,
                       block_neighbour(block, axis, -1), TAG_BOUNDARY, comm, MPI_STATUS_IGNORE);
  layer_scatter(boundary, 0, axis, LAYER_FIRST, layer);
  free(layer);
}

static void add_line(Boundary *boundary, int line_axis, const int position[MAX_DIMENSION]) {
  const Block *block = boundary->block;
  int x[MAX_DIMENSION];
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    x[axis] = position[block->packing.direction[axis]];
    if (axis != line_axis && !block_owns(block, axis, x[axis]))
      return;
  }
  for (x[line_axis] = block->box.low[line_axis]; block_owns(block, line_axis, x[line_axis]);
       x[line_axis]++)
    bits_toggle(boundary->words, block_bit(block, 0, x));
}

static bool links_are_sound(const Field *field, const Lines *lines, int link_axis, MPI_Comm comm) {
  const Block *block = field->block;
  const Box *box = &block->box;
  Boundary boundary = {block, allocate((size_t)block->plane_stride, sizeof(uint64_t))};
  for (int axis = 0; axis < block->geometry.dimension; axis++) {
    if (axis == link_axis)
      continue;
    for (int slab = box->low[AXIS_SLAB]; slab < box->high[AXIS_SLAB]; slab++)
      for (int row = box->low[AXIS_ROW]; row < box->high[AXIS_ROW]; row++)
        add_row(field, block->plane[link_axis][axis], axis, slab, row, &boundary);
    if (block_is_cut(block, axis))
      pass_up(&boundary, axis, comm);
  }
  if (block->packing.direction[link_axis] == lines->direction) {
    add_line(&boundary, link_axis, lines->u);
    add_line(&boundary, link_axis, lines->v);
  }
  uint64_t wrong = 0;
  for (int64_t i = 0; i < block->plane_stride; i++)
    wrong |= boundary.words[i];
  free(boundary.words);
  return wrong == 0;
}

/* This block's share of a wrapping number: the plane's plaquettes with both its coordinates 0. */
static unsigned wrapping_share(const Field *field, int first, int second) {
  const Block *block = field->block;
  Box stack = block->box;
  stack.high[first] = stack.high[second] = 1;
  unsigned parity = 0;
  int x[MAX_DIMENSION];
  for (x[3] = stack.low[3]; x[3] < stack.high[3]; x[3]++)
    for (x[2] = stack.low[2]; x[2] < stack.high[2]; x[2]++)
      for (x[1] = stack.low[1]; x[1] < stack.high[1]; x[1]++)
        for (x[0] = stack.low[0]; x[0] < stack.high[0]; x[0]++)
          parity ^=
              (unsigned)bits_get(field->words, block_bit(block, block->plane[first][second], x));
  return parity;
}

bool surface_has_boundary(const Field *field, const Lines *lines, MPI_Comm comm) {
  const Block *block = field->block;
  int sound = 1;
  unsigned sector = 0;
  for (int axis = 0; axis < block->geometry.dimension; axis++) {
    sound &= links_are_sound(field, lines, axis, comm);
    for (int other = 0; other < axis; other++)
      sector |= wrapping_share(field, other, axis) << block->plane[other][axis];
  }
  MPI_Allreduce(MPI_IN_PLACE, &sector, 1, MPI_UNSIGNED, MPI_BXOR, comm);
  MPI_Allreduce(MPI_IN_PLACE, &sound, 1, MPI_INT, MPI_LAND, comm);
  return sound && sector == lines->sector;
}
