/* The method of bernoulli.h for all classes at once, with ARS. This needs no plaquette, so its
 * words can be full however the cubes lie, and no colour has to wait for it. */
#pragma once

#include "ars.h"
#include "flips.h"

/* What step 3 needs to know of up to 64 words. */
typedef struct {
  _Alignas(64) uint64_t open[64];
  uint64_t chosen[2][64], bytes[2][64]; /* the bits that step 2 took, and its random words */
} Leftovers;

/* Steps 1 and 2 for the items from `first` + `at` on. Returns the bits that stay open. */
SPECIALISED Vector outcomes_of_vector(const Ars *ars, const Bernoulli *odds,
                                      uint64_t *const of_class[BERNOULLI_CLASSES], ptrdiff_t first,
                                      ptrdiff_t at, Leftovers *leftovers) {
  Vector random[2 * BERNOULLI_DRAWS];
  ars_generate(ars, vector_count_from((uint64_t)(first + at)), BERNOULLI_DRAWS, random);
  __asm__ volatile("" : "+r"(odds)); /* as in philox_generate() */
  Vector accepted[BERNOULLI_CLASSES] = {vector_of(0), vector_of(0), vector_of(0)};
  Vector closed = vector_of(0), tied = vector_of(0);
#pragma GCC unroll 4
  for (int j = 0; j < BERNOULLI_DIGITS; j++) {
#pragma GCC unroll 3
    for (int kind = 0; kind < BERNOULLI_CLASSES; kind++)
      accepted[kind] |= random[j] & ~closed & vector_of(odds->digit[j][kind]);
    closed |= random[j];
  }
  Vector open = ~closed;
#pragma GCC unroll 2
  for (int j = 0; j < 2; j++) {
    Vector bytes = random[BERNOULLI_DIGITS + j], rest = bytes_drop_lowest(open);
    Vector chosen = open ^ rest, equal = vector_of(0);
#pragma GCC unroll 3
    for (int kind = 0; kind < BERNOULLI_CLASSES; kind++) {
      accepted[kind] |= bytes_where_less(bytes, vector_of(odds->byte[kind]), chosen);
      equal |= bytes_where_equal(bytes, vector_of(odds->byte[kind]), vector_of(UINT64_MAX));
    }
    tied |= equal & chosen;
    vector_store(leftovers->chosen[j] + at, chosen);
    vector_store(leftovers->bytes[j] + at, bytes);
    open = rest;
  }
#pragma GCC unroll 3
  for (int kind = 0; kind < BERNOULLI_CLASSES; kind++)
    vector_store(of_class[kind] + first + at, accepted[kind]);
  return open | tied;
}

/* Step 3 for one bit. Of a bit that tied, only the classes that it tied with are still open. */
SPECIALISED void outcomes_of_bit(const Ars *ars, const Bernoulli *odds,
                                 uint64_t *const of_class[BERNOULLI_CLASSES], int first, int at,
                                 int bit, const Leftovers *leftovers) {
  uint64_t word =
      ars_first_word(ars, (uint32_t)(first + at), BERNOULLI_FIRST_TAIL_DRAW + (uint32_t)bit);
  uint64_t second = leftovers->chosen[1][at] >> bit & 1;
  uint64_t tied = (leftovers->chosen[0][at] >> bit & 1) | second;
  uint8_t byte = (uint8_t)(leftovers->bytes[second][at] >> (bit & 56));
#pragma GCC unroll 3
  for (int kind = 0; kind < BERNOULLI_CLASSES; kind++) {
    uint64_t open = (tied ^ 1) | (byte == (uint8_t)odds->byte[kind]);
    of_class[kind][first + at] |= (open & (word < odds->tail[tied][kind])) << bit;
  }
}

static void draw_outcomes(const Outcomes *wanted, const Stream *stream, const Bernoulli *odds) {
  const Outcomes outcomes = *wanted;
  Ars ars;
  ars_init(&ars, stream);
  Leftovers leftovers;
  for (int first = 0; first < outcomes.count; first += 64) {
    uint64_t unsettled = 0;
    for (int at = 0; at < min_int(64, outcomes.count - first); at += VECTOR_LANES) {
      Vector open = outcomes_of_vector(&ars, odds, outcomes.of_class, first, at, &leftovers);
      if (first + at >= outcomes.count - outcomes.last_items)
        open &= vector_of(outcomes.last_bits);
      vector_store(leftovers.open + at, open);
      unsettled |= (uint64_t)vector_nonzero(open) << at;
    }
    while (unsettled) {
      int at = bits_lowest(unsettled);
      uint64_t bits = leftovers.open[at];
      outcomes_of_bit(&ars, odds, outcomes.of_class, first, at, bits_lowest(bits), &leftovers);
      leftovers.open[at] = bits &= bits - 1;
      unsettled &= unsettled - (bits == 0);
    }
  }
}
