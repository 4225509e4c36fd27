/* The AES layer for NEON, with or without its AES instructions; aes_tables.h says what each
 * function does. */
#pragma once

#include "aes_patterns.h"
#include "vector.h"
#include "z2surf/random/ars.h"

typedef uint8x16_t Aes;
enum { AES_PIECES = 2, AES_PIECES_AT_ONCE = 2 };

SPECIALISED Aes aes_pattern(const void *bytes) {
  return vld1q_u8(bytes);
}

SPECIALISED Aes aes_shuffle(Aes a, Aes pattern) {
  return vqtbl1q_u8(a, pattern);
}

SPECIALISED Aes aes_of(uint64_t low, uint64_t high) {
  return as_bytes(vcombine_u64(vcreate_u64(low), vcreate_u64(high)));
}

SPECIALISED Aes aes_of_diagonals(const uint32_t words[4]) {
  return aes_shuffle(vreinterpretq_u8_u32(vld1q_u32(words)), aes_pattern(TO_DIAGONALS));
}

SPECIALISED uint64_t aes_low(Aes a) {
  return vgetq_lane_u64(as_words(a), 0);
}

SPECIALISED Aes aes_xor(Aes a, Aes b) {
  return veorq_u8(a, b);
}

SPECIALISED Aes aes_add(Aes a, Aes b) {
  return as_bytes(vector_add(as_words(a), as_words(b)));
}

/* The instruction adds a key before its round. */
SPECIALISED Aes aes_enter(Aes a, Aes first_key) {
  (void)first_key;
  return a;
}

#ifdef BUILD_ARM_AES
SPECIALISED Aes aes_round(Aes a, const Aes key[2], bool last) {
  a = vaeseq_u8(a, key[0]);
  return last ? a ^ key[1] : vaesmcq_u8(a);
}
#else
SPECIALISED Aes aes_high_nibbles(Aes a) {
  return vshrq_n_u8(a, 4);
}

#include "aes_shuffles.h"

SPECIALISED Aes aes_round(Aes a, const Aes key[2], bool last) {
  a = aes_round_by_shuffles(a ^ key[0], last);
  return last ? a ^ key[1] : a;
}
#endif

SPECIALISED void aes_spread(Vector v, Aes pieces[AES_PIECES]) {
  pieces[0] = aes_shuffle(as_bytes(v), aes_pattern(FROM_LANE[0]));
  pieces[1] = aes_shuffle(as_bytes(v), aes_pattern(FROM_LANE[1]));
}

SPECIALISED void aes_collect(const Aes pieces[AES_PIECES], Vector halves[2]) {
  halves[0] = vzip1q_u64(as_words(pieces[0]), as_words(pieces[1]));
  halves[1] = vzip2q_u64(as_words(pieces[0]), as_words(pieces[1]));
}
