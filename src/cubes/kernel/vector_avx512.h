/* The vector layer for AVX-512 F and BW; vector_portable.h says what each function does. */
#pragma once

#include <immintrin.h>

#include "z2surf/base/bits.h"

#define VECTOR_NAME "avx512"

typedef __m512i Vector;
enum { VECTOR_LANES = 8, VECTORS_AT_ONCE = 2 };

SPECIALISED Vector vector_of(uint64_t word) {
  return _mm512_set1_epi64((long long)word);
}

SPECIALISED Vector vector_load(const uint64_t *words) {
  return _mm512_loadu_si512(words);
}

SPECIALISED void vector_store(uint64_t *words, Vector v) {
  _mm512_storeu_si512(words, v);
}

SPECIALISED Vector vector_xor3(Vector a, Vector b, Vector c) {
  return _mm512_ternarylogic_epi64(a, b, c, 0x96);
}

SPECIALISED Vector vector_majority(Vector a, Vector b, Vector c) {
  return _mm512_ternarylogic_epi64(a, b, c, 0xe8);
}

/* The instruction overwrites its first operand, and the mask is the one that callers keep. */
SPECIALISED Vector vector_select(Vector mask, Vector yes, Vector no) {
  return _mm512_ternarylogic_epi64(no, mask, yes, 0xb8);
}

SPECIALISED Vector vector_add(Vector a, Vector b) {
  return _mm512_add_epi64(a, b);
}

SPECIALISED Vector vector_left(Vector v, int bits) {
  return __builtin_constant_p(bits) ? _mm512_slli_epi64(v, (unsigned)bits)
                                    : _mm512_sllv_epi64(v, vector_of((uint64_t)bits));
}

SPECIALISED Vector vector_right(Vector v, int bits) {
  return __builtin_constant_p(bits) ? _mm512_srli_epi64(v, (unsigned)bits)
                                    : _mm512_srlv_epi64(v, vector_of((uint64_t)bits));
}

SPECIALISED Vector vector_multiply(Vector a, Vector b) {
  return _mm512_mul_epu32(a, b);
}

/* A shuffle runs beside the multiplications, where a shift would compete with them. */
SPECIALISED Vector vector_high(Vector v) {
  return _mm512_shuffle_epi32(v, _MM_PERM_CDAB);
}

SPECIALISED Vector vector_delay(Vector v, Vector before) {
  return _mm512_alignr_epi64(v, before, 7);
}

SPECIALISED Vector vector_advance(Vector v, Vector after) {
  return _mm512_alignr_epi64(after, v, 1);
}

SPECIALISED unsigned vector_nonzero(Vector v) {
  return _mm512_test_epi64_mask(v, v);
}

SPECIALISED Vector vector_count_parts(Vector v) {
  const Vector table =
      _mm512_broadcast_i32x4(_mm_setr_epi8(0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4));
  const Vector nibble = _mm512_set1_epi8(0xf);
  return _mm512_add_epi8(_mm512_shuffle_epi8(table, v & nibble),
                         _mm512_shuffle_epi8(table, vector_right(v, 4) & nibble));
}

SPECIALISED Vector vector_sum_parts(Vector v) {
  return _mm512_sad_epu8(v, vector_of(0));
}

SPECIALISED Vector bytes_drop_lowest(Vector v) {
  return v & _mm512_add_epi8(v, vector_of(UINT64_MAX));
}

SPECIALISED Vector bytes_select(Vector a, Vector b, Vector yes, Vector no) {
  return _mm512_mask_blend_epi8(_mm512_test_epi8_mask(a, b), no, yes);
}

SPECIALISED Vector bytes_where_less(Vector a, Vector b, Vector v) {
  return _mm512_maskz_mov_epi8(_mm512_cmplt_epu8_mask(a, b), v);
}

SPECIALISED Vector bytes_where_equal(Vector a, Vector b, Vector v) {
  return _mm512_maskz_mov_epi8(_mm512_cmpeq_epi8_mask(a, b), v);
}
