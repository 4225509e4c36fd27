/* The vector layer for NEON on aarch64; vector_portable.h says what each function does. */
#pragma once

#include <arm_neon.h>

#include "z2surf/base/bits.h"

#define VECTOR_NAME "neon"

typedef uint64x2_t Vector;
enum { VECTOR_LANES = 2, VECTORS_AT_ONCE = 2 };

SPECIALISED uint8x16_t as_bytes(Vector v) {
  return vreinterpretq_u8_u64(v);
}

SPECIALISED Vector as_words(uint8x16_t bytes) {
  return vreinterpretq_u64_u8(bytes);
}

SPECIALISED Vector vector_of(uint64_t word) {
  return vdupq_n_u64(word);
}

SPECIALISED Vector vector_load(const uint64_t *words) {
  return vld1q_u64(words);
}

SPECIALISED void vector_store(uint64_t *words, Vector v) {
  vst1q_u64(words, v);
}

SPECIALISED Vector vector_select(Vector mask, Vector yes, Vector no) {
  return vbslq_u64(mask, yes, no);
}

SPECIALISED Vector vector_majority(Vector a, Vector b, Vector c) {
  return vector_select(a ^ b, c, a);
}

SPECIALISED Vector vector_add(Vector a, Vector b) {
  return vaddq_u64(a, b);
}

SPECIALISED Vector vector_left(Vector v, int bits) {
  return v << bits;
}

SPECIALISED Vector vector_right(Vector v, int bits) {
  return v >> bits;
}

SPECIALISED Vector vector_multiply(Vector a, Vector b) {
  return vmull_u32(vmovn_u64(a), vmovn_u64(b));
}

SPECIALISED Vector vector_high(Vector v) {
  return vshrq_n_u64(v, 32);
}

SPECIALISED Vector vector_delay(Vector v, Vector before) {
  return vextq_u64(before, v, 1);
}

SPECIALISED Vector vector_advance(Vector v, Vector after) {
  return vextq_u64(v, after, 1);
}

SPECIALISED unsigned vector_nonzero(Vector v) {
  return (unsigned)vaddvq_u64(vtstq_u64(v, v) & (Vector){1, 2});
}

SPECIALISED Vector vector_count_parts(Vector v) {
  return as_words(vcntq_u8(as_bytes(v)));
}

SPECIALISED Vector vector_sum_parts(Vector v) {
  return vpaddlq_u32(vpaddlq_u16(vpaddlq_u8(as_bytes(v))));
}

SPECIALISED Vector bytes_drop_lowest(Vector v) {
  return v & as_words(vsubq_u8(as_bytes(v), vdupq_n_u8(1)));
}

SPECIALISED Vector bytes_select(Vector a, Vector b, Vector yes, Vector no) {
  return vector_select(as_words(vtstq_u8(as_bytes(a), as_bytes(b))), yes, no);
}

SPECIALISED Vector bytes_where_less(Vector a, Vector b, Vector v) {
  return v & as_words(vcltq_u8(as_bytes(a), as_bytes(b)));
}

SPECIALISED Vector bytes_where_equal(Vector a, Vector b, Vector v) {
  return v & as_words(vceqq_u8(as_bytes(a), as_bytes(b)));
}
