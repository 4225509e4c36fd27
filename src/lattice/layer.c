#include "z2surf/lattice/layer.h"

#include "z2surf/base/bits.h"

/* The layer's words, as counts along each axis; the bit axis counts whole words. */
static void layer_shape(const Block *block, int axis, int count[MAX_DIMENSION]) {
  for (int other = 0; other < MAX_DIMENSION; other++)
    count[other] = other == axis       ? 1
                   : other == AXIS_BIT ? block->words
                                       : block_length(block, other);
}

int64_t layer_words(const Block *block, int axis) {
  int count[MAX_DIMENSION];
  layer_shape(block, axis, count);
  int64_t words = (int64_t)count[0] * count[1] * count[2] * count[3];
  return axis == AXIS_BIT ? (words + 63) / 64 : words;
}

/* Across the bit axis each word gives one bit, the one at `shift`. */
SPECIALISED void transfer_bits(uint64_t *words, int count, int shift, uint64_t *buffer, int64_t at,
                               bool gather) {
  for (int done = 0; done < count;) {
    int place = (int)((at + done) & 63), run = min_int(count - done, 64 - place);
    uint64_t *packed = &buffer[(at + done) >> 6], bits = gather ? 0 : *packed >> place;
    for (int i = 0; i < run; i++) {
      if (gather)
        bits |= (words[done + i] >> shift & 1) << i;
      else
        words[done + i] ^= (bits >> i & 1) << shift;
    }
    if (gather)
      *packed ^= bits << place;
    done += run;
  }
}

SPECIALISED void transfer_words(uint64_t *restrict words, int count, int64_t stride,
                                uint64_t *restrict buffer, bool gather) {
  for (int i = 0; i < count; i++) {
    if (gather)
      buffer[i] ^= words[i * stride];
    else
      words[i * stride] ^= buffer[i];
  }
}

SPECIALISED void transfer(const Field *field, int plane, int axis, Layer layer, uint64_t *buffer,
                          bool gather) {
  const Block *block = field->block;
  const int64_t *stride = block->stride;
  int count[MAX_DIMENSION];
  layer_shape(block, axis, count);
  int64_t offset = block_offset(
      block, axis, layer == LAYER_FIRST ? block->box.low[axis] : block->box.high[axis]);
  uint64_t *first = field->words + plane * block->plane_stride + (offset >> 6);
  int64_t at = 0;
  for (int slab = 0; slab < count[AXIS_SLAB]; slab++)
    for (int row = 0; row < count[AXIS_ROW]; row++) {
      uint64_t *words = first + slab * stride[AXIS_SLAB] + row * stride[AXIS_ROW];
      int lanes = count[AXIS_LANE];
      if (axis == AXIS_BIT)
        transfer_bits(words, lanes, (int)(offset & 63), buffer, at, gather);
      else if (axis == AXIS_LANE)
        transfer_words(words, count[AXIS_BIT], stride[AXIS_BIT], buffer + at, gather);
      else
        for (int64_t word = 0; word < count[AXIS_BIT]; word++)
          transfer_words(words + word * stride[AXIS_BIT], lanes, 1, buffer + at + word * lanes,
                         gather);
      at += (int64_t)count[AXIS_BIT] * lanes;
    }
}

void layer_gather(const Field *field, int plane, int axis, Layer layer, uint64_t *buffer) {
  transfer(field, plane, axis, layer, buffer, true);
}

void layer_scatter(Field *field, int plane, int axis, Layer layer, const uint64_t *buffer) {
  transfer(field, plane, axis, layer, (uint64_t *)buffer, false);
}
