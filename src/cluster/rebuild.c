#include "rebuild.h"

#include <string.h>

#include "z2surf/base/bits.h"

static void toggle_words(uint64_t *restrict words, const uint64_t *restrict bits, int count) {
  for (int i = 0; i < count; i++)
    words[i] ^= bits[i];
}

/* Toggles the six faces of the cubes with sign 1, in one word of one row. */
static void flip_cubes(const uint64_t *signs, const Orientation *orientation, int row, int word,
                       Field *field) {
  const Block *block = field->block;
  int lanes = block_length(block, AXIS_LANE);
  int64_t at = block_row(block, 0, 0, row, word);
  int last[3] = {min_int(64 * word + 63, block->box.high[AXIS_BIT] - 1),
                 block->box.high[AXIS_LANE] - 1, row};
  uint64_t *face[3];
  int64_t up[3];
  signs += at;
  for (int axis = 0; axis < 3; axis++) {
    face[axis] = field->words + orientation->face[axis] * block->plane_stride + at;
    up[axis] = (block_offset(block, axis, last[axis] + 1) >> 6) -
               (block_offset(block, axis, last[axis]) >> 6);
    toggle_words(face[axis], signs, lanes);
  }
  int top = last[AXIS_BIT] % 64;
  for (int lane = 0; lane < lanes; lane++)
    face[AXIS_BIT][lane] ^= signs[lane] << 1 & UINT64_MAX >> (63 - top);
  for (int lane = 0; lane < lanes; lane++)
    face[AXIS_BIT][lane + up[AXIS_BIT]] ^= signs[lane] >> top;
  toggle_words(face[AXIS_LANE] + 1, signs, lanes - 1);
  face[AXIS_LANE][lanes - 1 + up[AXIS_LANE]] ^= signs[lanes - 1];
  toggle_words(face[AXIS_ROW] + up[AXIS_ROW], signs, lanes);
}

static void add_sheet(int plane, int axis, Field *field) {
  const Block *block = field->block;
  Box sheet = block->box;
  if (sheet.low[axis] > 0)
    return;
  sheet.high[axis] = 1;
  for (int row = sheet.low[AXIS_ROW]; row < sheet.high[AXIS_ROW]; row++)
    for (int word = block->first_word; 64 * word < sheet.high[AXIS_BIT]; word++) {
      uint64_t *words = field->words + block_row(block, plane, 0, row, word);
      uint64_t bits = bits_range(word, sheet.low[AXIS_BIT], sheet.high[AXIS_BIT]);
      for (int lane = 0; lane < sheet.high[AXIS_LANE] - sheet.low[AXIS_LANE]; lane++)
        words[lane] ^= bits;
    }
}

void rebuild_surface(const uint64_t *signs, unsigned twist, Halo *halo, Field *field) {
  const Block *block = field->block;
  Orientation orientation = block_orientation(block, 0);
  memset(field->words, 0, (size_t)field_bytes(block));
  halo_watch(halo, field, &orientation);
  for (int row = block->box.low[AXIS_ROW]; row < block->box.high[AXIS_ROW]; row++)
    for (int word = block->first_word; word < block->first_word + block->words; word++)
      flip_cubes(signs, &orientation, row, word, field);
  for (int axis = 0; axis < 3; axis++)
    if (twist >> axis & 1)
      add_sheet(orientation.face[axis], axis, field);
  halo_send(halo, field);
  halo_receive(halo, field);
}
