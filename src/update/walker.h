/* What a round's PS steps work with, whichever way they find their moves. */
#pragma once

#include "compass.h"
#include "z2surf/worm.h"

enum { SUPPLY_BLOCKS = 16, TALLY_BITS = 25 };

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

static void refill(Supply *supply, int wanted) {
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

/* `tally` has the moves in its low TALLY_BITS, and above them the sum of their k. */
static inline void book(const Walker *walker, uint64_t tally, bool from_vacuum) {
  Walk *walk = walker->walk;
  int taken = (int)(tally % (1 << TALLY_BITS));
  walk->area += (int64_t)taken * walker->plane->family->length - 2 * (int64_t)(tally >> TALLY_BITS);
  walk->taken += taken;
  walk->exits += from_vacuum && taken > 0;
}
