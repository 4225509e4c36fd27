/* Philox4x32-10 on vectors: one item a lane, with the same output as stream_draw(). Between
 * rounds only the low half of a lane counts. */
#pragma once

#include <stddef.h>

#include "vector.h"
#include "z2surf/random/bernoulli.h"
#include "z2surf/random/philox.h"
#include "z2surf/random/stream.h"

enum { PHILOX_SHARED_ROUNDS = 3 };

typedef struct {
  Vector x[4];
} Counter;

/* What a stream's items have in common. */
typedef struct {
  uint64_t key[PHILOX_ROUNDS][2]; /* those of the last round are in the high half */
  uint64_t counter[4];
  /* The parts of the first three rounds that do not depend on the item. */
  uint64_t first, second, third[BERNOULLI_DRAWS][3];
} Philox;

static inline void philox_init(Philox *philox, const Stream *stream) {
  uint64_t(*key)[2] = philox->key;
  for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
    int shift = round == PHILOX_ROUNDS - 1 ? 32 : 0;
    key[round][0] = (uint64_t)(stream->key[0] + round * PHILOX_KEY_STEP_0) << shift;
    key[round][1] = (uint64_t)(stream->key[1] + round * PHILOX_KEY_STEP_1) << shift;
  }
  for (int i = 0; i < 4; i++)
    philox->counter[i] = stream->counter[i];
  uint64_t left = (uint64_t)PHILOX_FACTOR_0 * stream->counter[0];
  uint64_t right = (uint64_t)PHILOX_FACTOR_2 * stream->counter[2];
  philox->first = right >> 32 ^ key[0][0];
  philox->second = left ^ key[1][1];
  for (uint32_t draw = 0; draw < BERNOULLI_DRAWS; draw++) {
    uint64_t in_second = (uint64_t)PHILOX_FACTOR_2 *
                         (uint32_t)(left >> 32 ^ (stream->counter[3] | draw) ^ key[0][1]);
    uint64_t in_third = (uint64_t)PHILOX_FACTOR_0 * (uint32_t)(in_second >> 32 ^ right ^ key[1][0]);
    philox->third[draw][0] = in_second ^ key[2][0];
    philox->third[draw][1] = in_third >> 32 ^ key[2][1];
    philox->third[draw][2] = in_third;
  }
}

SPECIALISED Counter philox_round(Counter in, const uint64_t key[2]) {
  Vector left = vector_multiply(in.x[0], vector_of(PHILOX_FACTOR_0));
  Vector right = vector_multiply(in.x[2], vector_of(PHILOX_FACTOR_2));
  return (Counter){{vector_xor3(vector_high(right), in.x[1], vector_of(key[0])), right,
                    vector_xor3(vector_high(left), in.x[3], vector_of(key[1])), left}};
}

/* In the last round the products already hold two outputs each, in the right halves. */
SPECIALISED void philox_finish(Counter in, const Philox *philox, Vector words[2]) {
  const uint64_t *key = philox->key[PHILOX_ROUNDS - 1];
  words[0] = vector_xor3(vector_multiply(in.x[2], vector_of(PHILOX_FACTOR_2)),
                         vector_left(in.x[1], 32), vector_of(key[0]));
  words[1] = vector_xor3(vector_multiply(in.x[0], vector_of(PHILOX_FACTOR_0)),
                         vector_left(in.x[3], 32), vector_of(key[1]));
}

/* In the first three rounds every product depends either on the item or on the draw, so the draws
 * share two vector multiplications. */
SPECIALISED void philox_start(const Philox *philox, Vector items, int draws, Counter *counter) {
  Vector left = vector_multiply(items ^ vector_of(philox->first), vector_of(PHILOX_FACTOR_0));
  Vector right =
      vector_multiply(vector_high(left) ^ vector_of(philox->second), vector_of(PHILOX_FACTOR_2));
#pragma GCC unroll 3
  for (int draw = 0; draw < draws; draw++) {
    const uint64_t *third = philox->third[draw];
    counter[draw] = (Counter){{vector_high(right) ^ vector_of(third[0]), right,
                               left ^ vector_of(third[1]), vector_of(third[2])}};
  }
}

/* Draws 0 ... draws - 1, two words each, of one vector of items after the other. A round has to
 * wait for its multiplications, so it is fastest with many counters side by side. */
SPECIALISED void philox_generate(const Philox *philox, const Vector *items, int vectors, int draws,
                                 Vector *words) {
  Counter counter[VECTORS_AT_ONCE * BERNOULLI_DRAWS];
  /* There are more constants than registers. Hiding that this pointer never changes makes the
   * compiler read them in place, where it would copy them all to the stack before each loop. */
  __asm__ volatile("" : "+r"(philox));
#pragma GCC unroll 2
  for (int i = 0; i < vectors; i++)
    philox_start(philox, items[i], draws, &counter[(ptrdiff_t)i * draws]);
#pragma GCC unroll 6
  for (int round = PHILOX_SHARED_ROUNDS; round < PHILOX_ROUNDS - 1; round++) {
#pragma GCC unroll 6
    for (int i = 0; i < vectors * draws; i++)
      counter[i] = philox_round(counter[i], philox->key[round]);
  }
#pragma GCC unroll 6
  for (int i = 0; i < vectors * draws; i++, words += 2)
    philox_finish(counter[i], philox, words);
}

/* Any draw, another in each lane. */
SPECIALISED void philox_generate_any(const Philox *philox, Vector items, Vector draws,
                                     Vector words[2]) {
  const uint64_t *start = philox->counter;
  Counter counter = {
      {vector_of(start[0]), items, vector_of(start[2]), vector_of(start[3]) | draws}};
#pragma GCC unroll 9
  for (int round = 0; round < PHILOX_ROUNDS - 1; round++)
    counter = philox_round(counter, philox->key[round]);
  philox_finish(counter, philox, words);
}
