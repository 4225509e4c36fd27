/* The method of bernoulli.h for all classes at once, with ARS. This needs no plaquette, so its
 * words can be full however the cubes lie, and no colour has to wait for it. */
#pragma once

#include "ars.h"
#include "flips.h"

/* What step 3 needs to know of a run of words. */
typedef struct {
  _Alignas(64) uint64_t open[ARS_RUN];
  uint64_t chosen[2][ARS_RUN],
      bytes[2][ARS_RUN]; /* the bits that step 2 took, and its random words */
} Leftovers;

/* Steps 1 and 2 for the items from `first` + `at` on. Returns the bits that stay open. */
SPECIALISED Vector outcomes_of_vector(const ArsDraws *draws, const Bernoulli *odds,
                                      uint64_t *const of_class[BERNOULLI_CLASSES], ptrdiff_t first,
                                      ptrdiff_t at, Leftovers *leftovers) {
  Vector random[2 * BERNOULLI_DRAWS], chosen[2], closed = vector_of(0);
  ars_words(draws, BERNOULLI_DRAWS, random);
#pragma GCC unroll 4
  for (int j = 0; j < BERNOULLI_DIGITS; j++) {
    Vector fresh = random[j] & ~closed;
    closed |= random[j];
    random[j] = fresh;
  }
  const Vector *bytes = random + BERNOULLI_DIGITS;
  Vector open = ~closed, equal[2] = {vector_of(0), vector_of(0)};
#pragma GCC unroll 2
  for (int j = 0; j < 2; j++) {
    chosen[j] = open ^ bytes_drop_lowest(open);
    open = bytes_drop_lowest(open);
    vector_store(leftovers->chosen[j] + at, chosen[j]);
    vector_store(leftovers->bytes[j] + at, bytes[j]);
  }
#pragma GCC unroll 3
  for (int kind = 0; kind < BERNOULLI_CLASSES; kind++) {
    Vector accepted = vector_of(0), limit = vector_of(odds->byte[kind]);
#pragma GCC unroll 4
    for (int j = 0; j < BERNOULLI_DIGITS; j++)
      accepted |= random[j] & vector_of(odds->digit[j][kind]);
#pragma GCC unroll 2
    for (int j = 0; j < 2; j++) {
      accepted |= bytes_where_less(bytes[j], limit, chosen[j]);
      equal[j] |= bytes_where_equal(bytes[j], limit, vector_of(UINT64_MAX));
    }
    vector_store(of_class[kind] + first + at, accepted);
  }
  return open | (equal[0] & chosen[0]) | (equal[1] & chosen[1]);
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
  for (int first = 0; first < outcomes.count; first += ARS_RUN) {
    ArsDraws draws[ARS_RUN / VECTOR_LANES];
    const int vectors =
        (min_int(ARS_RUN, outcomes.count - first) + VECTOR_LANES - 1) / VECTOR_LANES;
    ars_draw_run(&ars, (uint32_t)first, vectors, draws);
    uint64_t unsettled = 0;
    for (int i = 0, at = 0; i < vectors; i++, at += VECTOR_LANES) {
      Vector open = outcomes_of_vector(&draws[i], odds, outcomes.of_class, first, at, &leftovers);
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
