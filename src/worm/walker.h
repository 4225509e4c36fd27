/* What a round's PS steps work with. */
#pragma once

#include "plane.h"
#include "z2surf/worm/worm.h"

#include <stddef.h>

enum { SUPPLY_BLOCKS = 16 };

/* Random words, made a few blocks at a time. Their sequence does not depend on how many. */
typedef struct {
  const Kernel *kernel;
  const Stream *stream;
  uint32_t item;
  const uint64_t *next, *end;
  uint64_t words[SUPPLY_BLOCKS * RANDOM_BLOCK];
} Supply;

typedef struct {
  const Plane *plane;
  const Weights *weights;
  bool rejection_free;
  uint64_t *field;
  KField *kfield;
  Walk *walk;
  int steps; /* still to do */
  Supply supply;
} Walker;

static inline void refill(Supply *supply, int wanted) {
  int blocks = min_int(SUPPLY_BLOCKS, (wanted + RANDOM_BLOCK - 1) / RANDOM_BLOCK);
  supply->kernel->random_words(supply->stream, supply->item, blocks, supply->words);
  supply->item += (uint32_t)(blocks * RANDOM_BLOCK / 2);
  supply->next = supply->words;
  supply->end = supply->words + (ptrdiff_t)blocks * RANDOM_BLOCK;
}

SPECIALISED uint64_t next_word(Supply *supply, int wanted) {
  if (supply->next == supply->end)
    refill(supply, wanted);
  return *supply->next++;
}

/* Makes at least one word ready, and returns the end of those that `steps` steps may use. */
SPECIALISED const uint64_t *supply_end(Supply *supply, int steps) {
  if (supply->next == supply->end)
    refill(supply, steps);
  return supply->next + min_int(steps, (int)(supply->end - supply->next));
}

SPECIALISED int walker_count(const Walker *walker, Source source, int64_t ladder) {
  if (source == IN_KFIELD)
    return walker->kfield->k[ladder];
  if (source == IN_WORD)
    return bits_count(walker->field[ladder]);
  return ladder_count(walker->field, &walker->plane->rungs, ladder);
}

/* Flips a ladder whose count is k. */
SPECIALISED void walker_flip(const Walker *walker, Source source, int64_t ladder, int k) {
  if (source == IN_KFIELD) {
    walker->kfield->k[ladder] = (uint16_t)(walker->plane->family->length - k);
    bits_toggle(walker->kfield->flipped, ladder);
  } else {
    ladder_flip(walker->field, &walker->plane->rungs, source == IN_WORD ? 64 * ladder : ladder);
  }
}
