/* Decides a batch of words of proposals, by the method of odds.h. */
#pragma once

#include <string.h>

#include "philox.h"
#include "z2surf/odds.h"

/* Small enough that a batch and the plaquettes it came from stay in the first-level cache. */
enum { BATCH = 256, BATCH_ROOM = BATCH + 8 };

/* Words past `count`, up to the next whole vector, must be set, with no active bit. */
typedef struct {
  _Alignas(64) uint64_t item[BATCH_ROOM];
  uint64_t filled[3][BATCH_ROOM]; /* the binary digits of each proposal's class */
  uint64_t bits[BATCH_ROOM];      /* the active proposals; afterwards the accepted ones */
  int count;
} Batch;

/* The proposals that steps 1 and 2 left open. */
typedef struct {
  _Alignas(64) uint64_t open[BATCH_ROOM];
  uint64_t tied[BATCH_ROOM];
  uint64_t words[BATCH / 64]; /* a bit for each word of `open` that is not zero */
} Remainder;

SPECIALISED Vector digit_of_class(const uint64_t digit[ODDS_CLASSES], Vector one, Vector two) {
  return vector_select(two, vector_of(digit[2]),
                       vector_select(one, vector_of(digit[1]), vector_of(digit[0])));
}

/* In each byte, digits 5 to 12 for the class of the chosen bit. */
SPECIALISED Vector byte_of_class(const Odds *odds, Vector chosen, Vector one, Vector two) {
  return bytes_select(
      chosen, two, vector_of(odds->byte[2]),
      bytes_select(chosen, one, vector_of(odds->byte[1]), vector_of(odds->byte[0])));
}

/* Steps 1 and 2 for the vector at `at`. Returns its lanes that have open proposals left. */
SPECIALISED unsigned decide_vector(Batch *restrict batch, int at, const Generator *generator,
                                   const Odds *odds, Remainder *restrict remainder) {
  Vector random[2 * DRAWS];
  generate(generator, vector_load(batch->item + at), DRAWS, random);
  Vector one = vector_load(batch->filled[0] + at), two = vector_load(batch->filled[1] + at);
  Vector active = vector_load(batch->bits + at);
  Vector uncertain = active & ~((one & two) | vector_load(batch->filled[2] + at));

  Vector accepted = random[3] & digit_of_class(odds->digit[3], one, two);
#pragma GCC unroll 3
  for (int j = ODDS_DIGITS - 2; j >= 0; j--)
    accepted = vector_select(random[j], digit_of_class(odds->digit[j], one, two), accepted);

  Vector open = ~(random[0] | random[1] | random[2] | random[3]), tied = vector_of(0);
#pragma GCC unroll 2
  for (int j = ODDS_DIGITS; j < 2 * DRAWS; j++) {
    Vector rest = bytes_drop_lowest(open), chosen = open ^ rest;
    Vector limit = byte_of_class(odds, chosen, one, two);
    accepted |= bytes_where_less(random[j], limit, chosen);
    tied |= bytes_where_equal(random[j], limit, chosen);
    open = rest;
  }
  open = (open | tied) & uncertain;
  vector_store(batch->bits + at, vector_select(uncertain, accepted, active));
  vector_store(remainder->open + at, open);
  vector_store(remainder->tied + at, tied);
  return vector_nonzero(open);
}

/* Step 3 for the lowest open proposal of each listed word. Returns how many words it left in the
 * list, because they have more. */
static inline int decide_lowest(Batch *batch, const Generator *generator, const Odds *odds,
                                Remainder *remainder, int *listed, int count) {
  uint64_t item[BATCH_ROOM], draw[BATCH_ROOM], random[BATCH_ROOM];
  for (int i = 0; i < count; i++) {
    item[i] = batch->item[listed[i]];
    draw[i] = ODDS_FIRST_TAIL_DRAW + (uint64_t)bits_lowest(remainder->open[listed[i]]);
  }
  vector_store(item + count, vector_of(0));
  vector_store(draw + count, vector_of(0));
  for (int i = 0; i < count; i += VECTOR_LANES) {
    Vector words[2];
    generate_any(generator, vector_load(item + i), vector_load(draw + i), words);
    vector_store(random + i, words[0]);
  }
  int left = 0;
  for (int i = 0; i < count; i++) {
    int word = listed[i], bit = (int)(draw[i] - ODDS_FIRST_TAIL_DRAW);
    uint64_t kind = (batch->filled[0][word] >> bit & 1) + 2 * (batch->filled[1][word] >> bit & 1);
    uint64_t limit = odds->tail[remainder->tied[word] >> bit & 1][kind];
    batch->bits[word] |= (uint64_t)(random[i] < limit) << bit;
    remainder->open[word] &= remainder->open[word] - 1;
    listed[left] = word;
    left += remainder->open[word] != 0;
  }
  return left;
}

static void decide(Batch *restrict batch, const Generator *generator, const Odds *odds) {
  Remainder remainder;
  int count = 0, listed[BATCH];
  for (int first = 0; first < batch->count; first += 64) {
    uint64_t open = 0;
    for (int at = first; at < min_int(first + 64, batch->count); at += VECTOR_LANES)
      open |= (uint64_t)decide_vector(batch, at, generator, odds, &remainder) << (at - first);
    remainder.words[first / 64] = open;
  }
  for (int first = 0; first < batch->count; first += 64)
    for (uint64_t open = remainder.words[first / 64]; open; open &= open - 1)
      listed[count++] = first + bits_lowest(open);
  while (count > 0)
    count = decide_lowest(batch, generator, odds, &remainder, listed, count);
}

/* Makes the words past the count fit for decide(). */
static inline void batch_close(Batch *batch) {
  if (batch->count % VECTOR_LANES == 0)
    return;
  vector_store(batch->item + batch->count, vector_of(0));
  vector_store(batch->bits + batch->count, vector_of(0));
  for (int digit = 0; digit < 3; digit++)
    vector_store(batch->filled[digit] + batch->count, vector_of(0));
}
