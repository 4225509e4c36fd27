/* The thin layer between the kernel and an instruction set: a vector of VECTOR_LANES words.
 * Beside these functions, vectors take the operators & | ^ and ~. */
#pragma once

#include "z2surf/base/bits.h"

/* OF_LAYER names a function that is built once for each layer. */
#if defined(BUILD_AVX512)
#include "vector_avx512.h"
#define OF_LAYER(name) name##_avx512
#elif defined(BUILD_AVX2)
#include "vector_avx2.h"
#define OF_LAYER(name) name##_avx2
#elif defined(BUILD_NEON)
#include "vector_neon.h"
#define OF_LAYER(name) name##_neon
#else
#include "vector_portable.h"
#define OF_LAYER(name) name##_portable
#endif

#ifndef BUILD_AVX512
SPECIALISED Vector vector_xor3(Vector a, Vector b, Vector c) {
  return a ^ b ^ c;
}
#endif

#if !defined(BUILD_AVX512) && !defined(BUILD_NEON)
SPECIALISED Vector vector_majority(Vector a, Vector b, Vector c) {
  return (a & b) | (c & (a ^ b));
}

SPECIALISED Vector vector_select(Vector mask, Vector yes, Vector no) {
  return no ^ (mask & (yes ^ no));
}
#endif

/* All ones in the first `count` lanes, 0 <= count <= VECTOR_LANES. */
SPECIALISED Vector vector_first_lanes(int count) {
  static const uint64_t ramp[16] = {UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX,
                                    UINT64_MAX, UINT64_MAX, UINT64_MAX, UINT64_MAX};
  ASSUME(count >= 0 && count <= VECTOR_LANES);
  return vector_load(ramp + 8 - count);
}

/* first, first + 1, ... */
SPECIALISED Vector vector_count_from(uint64_t first) {
  static const uint64_t steps[8] = {0, 1, 2, 3, 4, 5, 6, 7};
  return vector_add(vector_of(first), vector_load(steps));
}

SPECIALISED uint64_t vector_sum(Vector v) {
  uint64_t lanes[VECTOR_LANES], sum = 0;
  vector_store(lanes, v);
  for (int lane = 0; lane < VECTOR_LANES; lane++)
    sum += lanes[lane];
  return sum;
}

SPECIALISED void vector_toggle(uint64_t *words, Vector bits) {
  vector_store(words, vector_load(words) ^ bits);
}

#define EVEN_BITS UINT64_C(0x5555555555555555)

/* The even bits in every other lane, from lane `parity` on, and the odd bits in the rest. */
SPECIALISED Vector checkerboard(int parity) {
  static const uint64_t pattern[9] = {EVEN_BITS,  ~EVEN_BITS, EVEN_BITS,  ~EVEN_BITS, EVEN_BITS,
                                      ~EVEN_BITS, EVEN_BITS,  ~EVEN_BITS, EVEN_BITS};
  return vector_load(pattern + parity);
}

/* The set bits of each lane. */
SPECIALISED Vector vector_count_bits(Vector v) {
  return vector_sum_parts(vector_count_parts(v));
}

SPECIALISED uint64_t vector_first(Vector v) {
  uint64_t lanes[VECTOR_LANES];
  vector_store(lanes, v);
  return lanes[0];
}
