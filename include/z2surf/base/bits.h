/* Helpers for words of 64 bits, and for the code that loops over them. */
#pragma once

#include <stdint.h>

#include "z2surf/base/minmax.h"

/* For functions with constant flags among their arguments: each caller gets its own variant. */
#ifdef __SANITIZE_ADDRESS__ /* instrumenting all the variants would take minutes */
#define SPECIALISED static inline
#else
#define SPECIALISED static inline __attribute__((always_inline))
#endif

/* Baseline x86-64 has no population count. A static function marked with this is built with and
 * without the instruction, and the loader picks one. Clang needs its name to be unique. */
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__POPCNT__) &&                           \
    (!defined(__clang__) || __clang_major__ >= 14)
#define COUNTS_BITS __attribute__((target_clones("popcnt", "default")))
#else
#define COUNTS_BITS
#endif

/* Tells the compiler and the linter what holds by construction. UBSan checks it. */
#define ASSUME(condition) ((condition) ? (void)0 : __builtin_unreachable())

SPECIALISED int bits_count(uint64_t word) {
  return __builtin_popcountll(word);
}

/* The word must not be zero. */
static inline int bits_lowest(uint64_t word) {
  return __builtin_ctzll(word);
}

/* The bits of word number `word` whose positions lie in [low, high), which must overlap it. */
static inline uint64_t bits_range(int word, int low, int high) {
  int from = low - 64 * word, to = high - 64 * word;
  return (from > 0 ? UINT64_MAX << from : UINT64_MAX) &
         (to < 64 ? ~(UINT64_MAX << to) : UINT64_MAX);
}

static inline int bits_get(const uint64_t *words, int64_t bit) {
  return (int)(words[bit >> 6] >> (bit & 63) & 1);
}

static inline void bits_toggle(uint64_t *words, int64_t bit) {
  words[bit >> 6] ^= UINT64_C(1) << (bit & 63);
}

/* SplitMix64's output for the state word + (place + 1) * its increment. For a given place it is a
 * bijection, so a sum of such hashes changes whenever one word does. */
static inline uint64_t bits_hash(uint64_t word, uint64_t place) {
  word += (place + 1) * UINT64_C(0x9e3779b97f4a7c15);
  word = (word ^ word >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
  word = (word ^ word >> 27) * UINT64_C(0x94d049bb133111eb);
  return word ^ word >> 31;
}
