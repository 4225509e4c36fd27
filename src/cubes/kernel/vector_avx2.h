/* The vector layer for AVX2; vector_portable.h says what each function does. */
#pragma once

#include <immintrin.h>

#include "z2surf/base/bits.h"

#define VECTOR_NAME "avx2"

typedef __m256i Vector;
enum { VECTOR_LANES = 4, VECTORS_AT_ONCE = 1 };

SPECIALISED Vector vector_of(uint64_t word) {
  return _mm256_set1_epi64x((long long)word);
}

SPECIALISED Vector vector_load(const uint64_t *words) {
  return _mm256_loadu_si256((const __m256i *)words);
}

SPECIALISED void vector_store(uint64_t *words, Vector v) {
  _mm256_storeu_si256((__m256i *)words, v);
}

SPECIALISED Vector vector_add(Vector a, Vector b) {
  return _mm256_add_epi64(a, b);
}

/* A count for each lane would halve the rate of shifts on Zen 2. */
SPECIALISED Vector vector_left(Vector v, int bits) {
  return __builtin_constant_p(bits) ? _mm256_slli_epi64(v, bits)
                                    : _mm256_sll_epi64(v, _mm_cvtsi32_si128(bits));
}

SPECIALISED Vector vector_right(Vector v, int bits) {
  return __builtin_constant_p(bits) ? _mm256_srli_epi64(v, bits)
                                    : _mm256_srl_epi64(v, _mm_cvtsi32_si128(bits));
}

SPECIALISED Vector vector_multiply(Vector a, Vector b) {
  return _mm256_mul_epu32(a, b);
}

SPECIALISED Vector vector_high(Vector v) {
  return _mm256_shuffle_epi32(v, 0xb1);
}

SPECIALISED Vector vector_delay(Vector v, Vector before) {
  return _mm256_alignr_epi8(v, _mm256_permute2x128_si256(before, v, 0x21), 8);
}

SPECIALISED Vector vector_advance(Vector v, Vector after) {
  return _mm256_alignr_epi8(_mm256_permute2x128_si256(v, after, 0x21), v, 8);
}

SPECIALISED unsigned vector_nonzero(Vector v) {
  __m256d zero = _mm256_castsi256_pd(_mm256_cmpeq_epi64(v, vector_of(0)));
  return (unsigned)_mm256_movemask_pd(zero) ^ 0xf;
}

SPECIALISED Vector vector_count_parts(Vector v) {
  const Vector table =
      _mm256_broadcastsi128_si256(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const Vector nibble = _mm256_set1_epi8(0xf);
  return _mm256_add_epi8(_mm256_shuffle_epi8(table, v & nibble),
                         _mm256_shuffle_epi8(table, vector_right(v, 4) & nibble));
}

SPECIALISED Vector vector_sum_parts(Vector v) {
  return _mm256_sad_epu8(v, vector_of(0));
}

SPECIALISED Vector bytes_drop_lowest(Vector v) {
  return v & _mm256_add_epi8(v, vector_of(UINT64_MAX));
}

SPECIALISED Vector bytes_select(Vector a, Vector b, Vector yes, Vector no) {
  return yes ^ (_mm256_cmpeq_epi8(a & b, vector_of(0)) & (yes ^ no));
}

SPECIALISED Vector bytes_where_less(Vector a, Vector b, Vector v) {
  return v & ~_mm256_cmpeq_epi8(_mm256_max_epu8(a, b), a);
}

SPECIALISED Vector bytes_where_equal(Vector a, Vector b, Vector v) {
  return v & _mm256_cmpeq_epi8(a, b);
}
