/* Counts the accepted cubes of a batch, and what they did to the area. */
#pragma once

#include "batch.h"
#include "z2surf/cubes/kernel.h"

/* Adds two vectors to a bit-sliced counter, and returns the carry. */
SPECIALISED Vector carry_save(Vector *sum, Vector a, Vector b) {
  Vector carry = vector_majority(*sum, a, b);
  *sum = vector_xor3(*sum, a, b);
  return carry;
}

/* The accepted cubes whose class has binary digit `digit`; digit 3 stands for all of them. */
SPECIALISED Vector accepted_with(const Batch *batch, int digit, int at) {
  Vector accepted = vector_load(batch->bits + at);
  if (digit < 3)
    accepted &= vector_load(batch->filled[digit] + at);
  return accepted;
}

/* Counts them by lane. Carry-save adders leave one population count for eight vectors. */
SPECIALISED Vector count_accepted(const Batch *batch, int digit) {
  const int lanes = VECTOR_LANES;
  Vector total = vector_of(0);
  int at = 0;
  if (batch->count >= 16 * lanes) {
    Vector ones = total, twos = total, fours = total;
    for (; at + 8 * lanes <= batch->count; at += 8 * lanes) {
      Vector carry[4];
#pragma GCC unroll 4
      for (int i = 0; i < 4; i++)
        carry[i] = carry_save(&ones, accepted_with(batch, digit, at + 2 * i * lanes),
                              accepted_with(batch, digit, at + (2 * i + 1) * lanes));
      Vector low = carry_save(&twos, carry[0], carry[1]);
      Vector high = carry_save(&twos, carry[2], carry[3]);
      total = vector_add(total, vector_count_bits(carry_save(&fours, low, high)));
    }
    total = vector_add(vector_left(total, 1), vector_count_bits(fours));
    total = vector_add(vector_left(total, 1), vector_count_bits(twos));
    total = vector_add(vector_left(total, 1), vector_count_bits(ones));
  }
  for (; at < batch->count; at += lanes)
    total = vector_add(total, vector_count_bits(accepted_with(batch, digit, at)));
  return total;
}

/* A flipped cube with n occupied faces changes the area by 6 - 2 n. */
SPECIALISED void tally_lanes(Vector cubes, Vector faces, CubeTally *tally) {
  uint64_t both = vector_sum(faces | vector_left(cubes, 32));
  int64_t taken = (int64_t)(both >> 32);
  tally->taken += taken;
  tally->area += 6 * taken - 2 * (int64_t)(both & UINT32_MAX);
}

static inline void tally_batch(const Batch *batch, CubeTally *tally) {
  Vector faces = vector_add(vector_left(count_accepted(batch, 2), 1), count_accepted(batch, 1));
  faces = vector_add(vector_left(faces, 1), count_accepted(batch, 0));
  tally_lanes(count_accepted(batch, 3), faces, tally);
}
