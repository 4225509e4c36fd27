#include "z2surf/worm/mask.h"

#include <math.h>
#include <stdlib.h>

#include "ladder_foot.h"
#include "z2surf/base/memory.h"
#include "z2surf/lattice/ladder.h"
#include "z2surf/model/plaquette.h"

enum { PADDING = 8 };

struct Mask {
  const Kernel *kernel;
  int levels;
  Bernoulli *odds; /* by level: of masking an occupied plaquette */
  /* The block's part of the ladder, by words of 64 rungs from the one that holds its first. */
  uint64_t *bits, *empty;
  LadderFoot foot;
  int axis, words;
};

static size_t most_words(const Model *model) {
  int longest = 0;
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    longest = max_int(longest, model->geometry.extent[mu]);
  return (size_t)longest / 64 + 1 + PADDING;
}

int64_t mask_bytes(const Model *model) {
  return (int64_t)((size_t)model_levels(model) * sizeof(Bernoulli) + 16 * most_words(model));
}

Mask *mask_create(const Model *model, const Kernel *kernel) {
  Mask *mask = allocate(1, sizeof *mask);
  *mask = (Mask){.kernel = kernel,
                 .levels = model_levels(model),
                 .odds = allocate((size_t)model_levels(model), sizeof(Bernoulli)),
                 .bits = allocate(most_words(model), sizeof(uint64_t)),
                 .empty = allocate(most_words(model), sizeof(uint64_t))};
  /* (1 - t^2s) / (1 - t^2). An empty plaquette stays unmasked with the same odds at 1 - s. */
  double log_square = 2 * plaquette_log_weight(model);
  for (int level = 1; level < mask->levels; level++) {
    double odds = maths_expm1(model->maths, log_square * level / mask->levels) /
                  maths_expm1(model->maths, log_square);
    mask->odds[level] = bernoulli_make((double[]){odds, odds, odds});
  }
  return mask;
}

void mask_destroy(Mask *mask) {
  if (!mask)
    return;
  free(mask->odds);
  free(mask->bits);
  free(mask->empty);
  free(mask);
}

/* Word i of the block's part of the ladder. */
static uint64_t read_rungs(const Mask *mask, const Field *field, int i) {
  const Block *block = field->block;
  if (mask->axis == AXIS_BIT)
    return field->words[mask->foot.bit / 64 + i * block->stride[AXIS_BIT]];
  int low = block->box.low[mask->axis], first = low / 64 * 64 + 64 * i;
  uint64_t word = 0;
  for (int x = max_int(low, first); x < min_int(block->box.high[mask->axis], first + 64); x++)
    word |= (uint64_t)bits_get(field->words, mask->foot.bit + block_offset(block, mask->axis, x))
            << x % 64;
  return word;
}

static void toggle_rungs(const Mask *mask, Field *field, int i, uint64_t bits) {
  const Block *block = field->block;
  if (mask->axis == AXIS_BIT) {
    field->words[mask->foot.bit / 64 + i * block->stride[AXIS_BIT]] ^= bits;
    return;
  }
  int first = block->box.low[mask->axis] / 64 * 64 + 64 * i;
  for (; bits; bits &= bits - 1)
    bits_toggle(field->words,
                mask->foot.bit + block_offset(block, mask->axis, first + bits_lowest(bits)));
}

COUNTS_BITS static int64_t toggle_mask(const Mask *mask, Field *field) {
  int64_t change = 0;
  for (int i = 0; i < mask->words; i++) {
    uint64_t bits = mask->bits[i];
    change += bits_count(bits) - 2 * bits_count(bits & read_rungs(mask, field, i));
    toggle_rungs(mask, field, i, bits);
  }
  return mask->foot.ghost ? 0 : change;
}

int64_t mask_put_on(Mask *mask, Seed seed, int64_t step, int purpose, const Lines *lines,
                    Field *field) {
  const Block *block = field->block;
  mask->axis = block->axis_of[lines->direction];
  mask->foot = ladder_foot(block, lines->direction, lines->u, lines->link);
  const int low = block->box.low[mask->axis], high = block->box.high[mask->axis], first = low / 64;
  mask->words = mask->foot.here ? (high - 1) / 64 - first + 1 : 0;
  if (mask->words == 0)
    return 0;
  for (int i = 0; i < mask->words; i++) {
    mask->bits[i] = read_rungs(mask, field, i);
    mask->empty[i] = bits_range(first + i, low, high) & ~mask->bits[i];
  }
  Stream occupied = stream_make(seed, step, PURPOSE_MASK + (purpose ? 2 : 0));
  Stream empty = stream_make(seed, step, PURPOSE_MASK + (purpose ? 3 : 1));
  mask->kernel->thin_bits(&occupied, &mask->odds[lines->level], (uint32_t)first, mask->words,
                          mask->bits);
  mask->kernel->thin_bits(&empty, &mask->odds[mask->levels - lines->level], (uint32_t)first,
                          mask->words, mask->empty);
  for (int i = 0; i < mask->words; i++) {
    uint64_t was_empty = bits_range(first + i, low, high) & ~read_rungs(mask, field, i);
    mask->bits[i] |= was_empty & ~mask->empty[i];
  }
  return toggle_mask(mask, field);
}

int64_t mask_take_off(const Mask *mask, Field *field) {
  return toggle_mask(mask, field);
}
