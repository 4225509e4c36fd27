/* Decides a batch of proposals by the method of bernoulli.h. */
#pragma once

#include "batch.h"
#include "generator.h"
#include "z2surf/random/bernoulli.h"

SPECIALISED Vector digit_of_class(const uint64_t digit[BERNOULLI_CLASSES], Vector one, Vector two) {
  return vector_select(two, vector_of(digit[2]),
                       vector_select(one, vector_of(digit[1]), vector_of(digit[0])));
}

/* In each byte, digits 5 to 12 for the class of the chosen bit. */
SPECIALISED Vector byte_of_class(const Bernoulli *odds, Vector chosen, Vector one, Vector two) {
  return bytes_select(
      chosen, two, vector_of(odds->byte[2]),
      bytes_select(chosen, one, vector_of(odds->byte[1]), vector_of(odds->byte[0])));
}

/* Steps 1 and 2 for the vector at `at`. Returns its lanes that have open proposals left. */
SPECIALISED unsigned decide_vector(Batch *batch, ptrdiff_t at,
                                   const Vector random[2 * BERNOULLI_DRAWS],
                                   const Bernoulli *odds) {
  Vector one = vector_load(batch->filled[0] + at), two = vector_load(batch->filled[1] + at);
  Vector active = vector_load(batch->bits + at);
  Vector uncertain = active & ~((one & two) | vector_load(batch->filled[2] + at));

  Vector accepted = random[3] & digit_of_class(odds->digit[3], one, two);
#pragma GCC unroll 3
  for (int j = BERNOULLI_DIGITS - 2; j >= 0; j--)
    accepted = vector_select(random[j], digit_of_class(odds->digit[j], one, two), accepted);

  Vector open = ~(random[0] | random[1] | random[2] | random[3]), tied = vector_of(0);
#pragma GCC unroll 2
  for (int j = BERNOULLI_DIGITS; j < 2 * BERNOULLI_DRAWS; j++) {
    Vector rest = bytes_drop_lowest(open), chosen = open ^ rest;
    Vector limit = byte_of_class(odds, chosen, one, two);
    accepted |= bytes_where_less(random[j], limit, chosen);
    tied |= bytes_where_equal(random[j], limit, chosen);
    open = rest;
  }
  open = (open | tied) & uncertain;
  vector_store(batch->bits + at, vector_select(uncertain, accepted, active));
  vector_store(batch->open + at, open);
  vector_store(batch->tied + at, tied);
  return vector_nonzero(open);
}

/* The generator leaves the memory idle, so that is the time to fetch. */
SPECIALISED void fetch_ahead(const Batch *batch, ptrdiff_t at) {
  if (batch->ahead[0]) {
#pragma GCC unroll 6
    for (int i = 0; i < 6; i++)
      __builtin_prefetch(batch->ahead[i] + at, 1);
  }
}

SPECIALISED uint64_t decide_by_philox(Batch *restrict batch, ptrdiff_t at, int vectors,
                                      const Philox *philox, const Bernoulli *odds) {
  Vector items[VECTORS_AT_ONCE], random[VECTORS_AT_ONCE][2 * BERNOULLI_DRAWS];
#pragma GCC unroll 2
  for (ptrdiff_t i = 0; i < vectors; i++) {
    items[i] = vector_load(batch->item + at + i * VECTOR_LANES);
    fetch_ahead(batch, at + i * VECTOR_LANES);
  }
  philox_generate(philox, items, vectors, BERNOULLI_DRAWS, (Vector *)random);
  __asm__ volatile("" : "+r"(odds)); /* as in philox_generate() */
  uint64_t open = 0;
#pragma GCC unroll 2
  for (ptrdiff_t i = 0; i < vectors; i++)
    open |= (uint64_t)decide_vector(batch, at + i * VECTOR_LANES, random[i], odds)
            << i * VECTOR_LANES;
  return open << at % 64;
}

SPECIALISED uint64_t decide_by_ars(Batch *restrict batch, ptrdiff_t first, int vectors,
                                   const Ars *ars, const Bernoulli *odds) {
  ArsDraws draws[ARS_RUN / VECTOR_LANES];
  for (ptrdiff_t i = 0; i < vectors; i++)
    ars_start(ars, vector_load(batch->item + first + i * VECTOR_LANES) & vector_of(UINT32_MAX),
              &draws[i]);
  for (ptrdiff_t i = 0; i < vectors; i++) {
    fetch_ahead(batch, first + i * VECTOR_LANES);
    ars_finish(ars, BERNOULLI_DRAWS, &draws[i]);
  }
  uint64_t open = 0;
  for (ptrdiff_t i = 0; i < vectors; i++) {
    Vector random[2 * BERNOULLI_DRAWS];
    ars_words(&draws[i], BERNOULLI_DRAWS, random);
    open |= (uint64_t)decide_vector(batch, first + i * VECTOR_LANES, random, odds)
            << i * VECTOR_LANES;
  }
  return open;
}

/* Steps 1 and 2. Sets a bit in `unsettled` for each word that has open proposals left. */
SPECIALISED void decide_most(Batch *restrict batch, Generator generator, const Bernoulli *odds,
                             uint64_t unsettled[BATCH / 64]) {
  const int words = batch->count, together = VECTORS_AT_ONCE * VECTOR_LANES;
  int at = 0;
  if (generator.kind == GENERATOR_ARS) {
    for (; at < words; at += ARS_RUN)
      unsettled[at >> 6] |=
          decide_by_ars(batch, at, min_int(ARS_RUN, words - at) / VECTOR_LANES, generator.ars, odds)
          << at % 64;
    return;
  }
  for (; at + together <= words; at += together)
    unsettled[at >> 6] |= decide_by_philox(batch, at, VECTORS_AT_ONCE, generator.philox, odds);
  if (VECTORS_AT_ONCE > 1 && at < words)
    unsettled[at >> 6] |= decide_by_philox(batch, at, 1, generator.philox, odds);
}

/* Open proposals: each is 64 times its word in the batch plus its bit, with its draw and item. */
enum { OPEN_ROOM = 128 };
typedef struct {
  uint64_t counter[OPEN_ROOM + VECTOR_LANES];
  uint16_t place[OPEN_ROOM];
} Open;

/* Step 3. */
SPECIALISED void settle(Batch *batch, Generator generator, const Bernoulli *odds, Open *open,
                        int count) {
  vector_store(open->counter + count, vector_of(0));
  for (int i = 0; i < count; i += VECTOR_LANES) {
    Vector counter = vector_load(open->counter + i), words[2];
    generate_any(generator, counter, vector_high(counter), words);
    vector_store(open->counter + i, words[0]);
  }
  for (int i = 0; i < count; i++) {
    int place = open->place[i];
    int kind = bits_get(batch->filled[0], place) + 2 * bits_get(batch->filled[1], place);
    bool accepted = open->counter[i] < odds->tail[bits_get(batch->tied, place)][kind];
    batch->bits[place >> 6] |= (uint64_t)accepted << (place & 63);
  }
}

SPECIALISED void keep_half(Batch *batch, Generator generator) {
  for (int at = 0; at < batch->count; at += VECTOR_LANES) {
    Vector words[2];
    generate_any(generator, vector_load(batch->item + at), vector_of(BERNOULLI_LAZY_DRAW), words);
    vector_store(batch->bits + at, vector_load(batch->bits + at) & words[0]);
  }
}

SPECIALISED void decide_with(Batch *restrict batch, Generator generator, const Bernoulli *odds) {
  const int words = batch->count;
  if (odds->lazy)
    keep_half(batch, generator);
  uint64_t unsettled[BATCH / 64] = {0};
  decide_most(batch, generator, odds, unsettled);

  Open open;
  int count = 0;
  for (int first = 0; first < words; first += 64)
    for (uint64_t rest = unsettled[first >> 6]; rest; rest &= rest - 1) {
      int word = first + bits_lowest(rest);
      uint64_t bits = batch->open[word];
      do {
        uint64_t draw = BERNOULLI_FIRST_TAIL_DRAW + (uint64_t)bits_lowest(bits);
        open.counter[count] = draw << 32 | (uint32_t)batch->item[word];
        open.place[count++] = (uint16_t)(64 * word + bits_lowest(bits));
      } while (bits &= bits - 1);
      if (count > OPEN_ROOM - 64) {
        settle(batch, generator, odds, &open, count);
        count = 0;
      }
    }
  if (count > 0)
    settle(batch, generator, odds, &open, count);
}

/* In one function, the two would compete for registers. */
__attribute__((noinline)) static void
decide_with_philox(Batch *restrict batch, const Philox *philox, const Bernoulli *odds) {
  decide_with(batch, (Generator){GENERATOR_PHILOX, philox, NULL}, odds);
}

static void decide(Batch *restrict batch, const Stream *stream, const Bernoulli *odds) {
  WITH_GENERATOR(generator, stream,
                 generator.philox ? decide_with_philox(batch, generator.philox, odds)
                                  : decide_with(batch, generator, odds));
}
