#include "z2surf/lattice/field.h"

#include <stdlib.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"

/* Words before the first row, for a vector that wraps around it. */
enum { MARGIN = 8 };

int64_t field_bytes(const Block *block) {
  return (int64_t)sizeof(uint64_t) * geometry_planes(&block->geometry) * block->plane_stride;
}

Field field_create(const Block *block) {
  uint64_t *words = allocate_aligned((size_t)field_bytes(block) + MARGIN * sizeof *words, 1);
  return (Field){block, words + MARGIN};
}

void field_destroy(Field *field) {
  if (field->words)
    free(field->words - MARGIN);
  field->words = NULL;
}

COUNTS_BITS static int64_t count_row(const Block *block, const uint64_t *row) {
  int64_t count = 0;
  for (int word = 0; word < block->words; word++, row += block->stride[AXIS_BIT])
    for (int lane = 0; lane < block_length(block, AXIS_LANE); lane++)
      count += bits_count(row[lane]);
  return count;
}

int64_t field_area(const Field *field) {
  const Block *block = field->block;
  const Box *box = &block->box;
  int64_t area = 0;
  for (int plane = 0; plane < geometry_planes(&block->geometry); plane++)
    for (int slab = box->low[AXIS_SLAB]; slab < box->high[AXIS_SLAB]; slab++)
      for (int row = box->low[AXIS_ROW]; row < box->high[AXIS_ROW]; row++)
        area +=
            count_row(block, field->words + block_row(block, plane, slab, row, block->first_word));
  return area;
}

void field_cube_faces(const Block *block, const Orientation *orientation,
                      const int x[MAX_DIMENSION], int64_t faces[6]) {
  int64_t corner = block_bit(block, 0, x);
  for (int i = 0; i < 3; i++, faces += 2) {
    int axis = orientation->axis[i];
    faces[0] = corner + 64 * block->plane_stride * orientation->face[i];
    faces[1] =
        faces[0] - block_offset(block, axis, x[axis]) + block_offset(block, axis, x[axis] + 1);
  }
}

bool field_first_site(const Field *field, int x[MAX_DIMENSION]) {
  const Block *block = field->block;
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    x[mu] = block->box.low[block->axis_of[mu]];
  return true;
}

bool field_next_site(const Field *field, int x[MAX_DIMENSION]) {
  const Block *block = field->block;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    int *own = &x[block->packing.direction[axis]];
    if (++*own < block->box.high[axis])
      return true;
    *own = block->box.low[axis];
  }
  return false;
}

static int64_t bit_at(const Field *field, int plane, const int x[MAX_DIMENSION]) {
  int by_axis[MAX_DIMENSION];
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    by_axis[axis] = x[field->block->packing.direction[axis]];
  return block_bit(field->block, plane, by_axis);
}

int field_plaquette(const Field *field, int plane, const int x[MAX_DIMENSION]) {
  return bits_get(field->words, bit_at(field, plane, x));
}

void field_toggle(Field *field, int plane, const int x[MAX_DIMENSION]) {
  bits_toggle(field->words, bit_at(field, plane, x));
}
