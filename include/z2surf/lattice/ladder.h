/* Ladders in a block: the plaquettes above one link across the lines. A ladder is named by its
 * foot, the bit that block_bit() gives without the offset along the lines. */
#pragma once

#include "z2surf/base/bits.h"
#include "z2surf/lattice/field.h"

/* The words that hold the block's part of any ladder along one axis. */
typedef struct {
  bool along_bits;
  int words;
  int64_t stride;
  uint64_t first, last; /* along the bits: the owned ones of the first and the last word */
} Rungs;

static inline Rungs rungs_along(const Block *block, int axis) {
  if (axis != AXIS_BIT)
    return (Rungs){false, block_length(block, axis), block->stride[axis], 0, 0};
  int low = block->box.low[axis], high = block->box.high[axis];
  return (Rungs){true, block->words, block->stride[axis], bits_range(block->first_word, low, high),
                 bits_range(block->first_word + block->words - 1, low, high)};
}

SPECIALISED int ladder_count(const uint64_t *field, const Rungs *rungs, int64_t foot) {
  const uint64_t *word = field + (foot >> 6);
  int count = 0;
  if (rungs->along_bits)
    for (int i = 0; i < rungs->words; i++, word += rungs->stride)
      count += bits_count(*word);
  else
    for (int i = 0; i < rungs->words; i++, word += rungs->stride)
      count += (int)(*word >> (foot & 63) & 1);
  return count;
}

SPECIALISED void ladder_flip(uint64_t *field, const Rungs *rungs, int64_t foot) {
  uint64_t *word = field + (foot >> 6);
  uint64_t rest = rungs->along_bits ? UINT64_MAX : UINT64_C(1) << (foot & 63);
  uint64_t bits = rungs->along_bits ? rungs->first : rest;
  for (int i = 1; i < rungs->words; i++, word += rungs->stride, bits = rest)
    *word ^= bits;
  *word ^= rungs->along_bits ? rungs->last : rest;
}
