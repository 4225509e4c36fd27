/* A Lehmer generator modulo 2^128. The baseline and the reference programs share no generator with
 * the program that they check. */
#pragma once

#include <stdint.h>

typedef __uint128_t Lehmer;

static inline uint64_t lehmer_bits(Lehmer *state) {
  *state *= UINT64_C(0xda942042e4dd58b5);
  return (uint64_t)(*state >> 64);
}

/* The state must be odd, and a few steps spread a small seed over all its bits. */
static inline Lehmer lehmer_seeded(uint64_t seed) {
  Lehmer state = (Lehmer)seed << 1 | 1;
  for (int i = 0; i < 4; i++)
    lehmer_bits(&state);
  return state;
}

/* Uniform in [0, 1). */
static inline double lehmer_uniform(Lehmer *state) {
  return (double)(int64_t)(lehmer_bits(state) >> 11) * 0x1p-53;
}

/* Uniform in 0 ... count - 1. */
static inline int lehmer_below(Lehmer *state, int count) {
  return (int)((__uint128_t)lehmer_bits(state) * (unsigned)count >> 64);
}
