/* The AES layer for AES-NI, with one state a register, and for VAES or AVX2 alone, with a vector of
 * them. aes_tables.h says what each function does. */
#pragma once

#include <immintrin.h>

#include "aes_patterns.h"
#include "vector.h"
#include "z2surf/random/ars.h"

#if !defined(BUILD_X86_AES) && defined(BUILD_AVX512)
typedef __m512i Aes;
#define AES_OP(name) _mm512_##name
#define AES_CRYPT(name) _mm512_##name##_epi128
#define AES_WIDEN _mm512_broadcast_i32x4
#elif !defined(BUILD_X86_AES)
typedef __m256i Aes;
#define AES_OP(name) _mm256_##name
#define AES_CRYPT(name) _mm256_##name##_epi128
#define AES_WIDEN _mm256_broadcastsi128_si256
#else
typedef __m128i Aes;
#define AES_OP(name) _mm_##name
#define AES_CRYPT(name) _mm_##name##_si128
#define AES_WIDEN
#endif

enum { AES_PIECES = 2 * sizeof(Vector) / sizeof(Aes), AES_PIECES_AT_ONCE = 4 };

SPECIALISED Aes aes_pattern(const void *bytes) {
  return AES_WIDEN(_mm_loadu_si128(bytes));
}

SPECIALISED Aes aes_shuffle(Aes a, Aes pattern) {
  return AES_OP(shuffle_epi8)(a, pattern);
}

SPECIALISED Aes aes_of(uint64_t low, uint64_t high) {
  return AES_WIDEN(_mm_set_epi64x((long long)high, (long long)low));
}

SPECIALISED Aes aes_of_diagonals(const uint32_t words[4]) {
  __m128i all = _mm_setr_epi32((int)words[0], (int)words[1], (int)words[2], (int)words[3]);
  return aes_shuffle(AES_WIDEN(all), aes_pattern(TO_DIAGONALS));
}

SPECIALISED uint64_t aes_low(Aes a) {
  return (uint64_t)a[0];
}

SPECIALISED Aes aes_xor(Aes a, Aes b) {
  return a ^ b;
}

SPECIALISED Aes aes_add(Aes a, Aes b) {
  return AES_OP(add_epi64)(a, b);
}

SPECIALISED Aes aes_enter(Aes a, Aes first_key) {
  return a ^ first_key;
}

#if defined(BUILD_X86_AES) || defined(BUILD_X86_VAES)
SPECIALISED Aes aes_round(Aes a, const Aes key[2], bool last) {
  return last ? AES_CRYPT(aesenclast)(a, key[1]) : AES_CRYPT(aesenc)(a, key[1]);
}
#else
SPECIALISED Aes aes_high_nibbles(Aes a) {
  return vector_right(a, 4) & _mm256_set1_epi8(0xf);
}

#include "aes_shuffles.h"

SPECIALISED Aes aes_round(Aes a, const Aes key[2], bool last) {
  return aes_round_by_shuffles(a, last) ^ key[1];
}
#endif

/* Part i of a vector, of the size of an Aes. */
SPECIALISED Aes aes_part(Vector v, int i) {
#if !defined(BUILD_X86_AES)
  (void)i;
  return v;
#elif defined(BUILD_AVX512)
  __m256i half = i / 2 ? _mm512_extracti64x4_epi64(v, 1) : _mm512_castsi512_si256(v);
  return i % 2 ? _mm256_extracti128_si256(half, 1) : _mm256_castsi256_si128(half);
#elif defined(BUILD_AVX2)
  return i ? _mm256_extracti128_si256(v, 1) : _mm256_castsi256_si128(v);
#else
  (void)i;
  return aes_of(v, 0);
#endif
}

/* Even pieces have the even lanes. */
SPECIALISED void aes_spread(Vector v, Aes pieces[AES_PIECES]) {
#pragma GCC unroll 8
  for (int i = 0; i < AES_PIECES; i++)
    pieces[i] = aes_shuffle(aes_part(v, i / 2), aes_pattern(FROM_LANE[i % 2]));
}

SPECIALISED void aes_collect(const Aes pieces[AES_PIECES], Vector halves[2]) {
#if !defined(BUILD_X86_AES)
  halves[0] = AES_OP(unpacklo_epi64)(pieces[0], pieces[1]);
  halves[1] = AES_OP(unpackhi_epi64)(pieces[0], pieces[1]);
#elif defined(BUILD_AVX512)
  Vector lanes[2];
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++)
    lanes[i] =
        _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_set_m128i(pieces[i + 2], pieces[i])),
                           _mm256_set_m128i(pieces[i + 6], pieces[i + 4]), 1);
  halves[0] = _mm512_unpacklo_epi64(lanes[0], lanes[1]);
  halves[1] = _mm512_unpackhi_epi64(lanes[0], lanes[1]);
#elif defined(BUILD_AVX2)
  Vector even = _mm256_set_m128i(pieces[2], pieces[0]),
         odd = _mm256_set_m128i(pieces[3], pieces[1]);
  halves[0] = _mm256_unpacklo_epi64(even, odd);
  halves[1] = _mm256_unpackhi_epi64(even, odd);
#else
  halves[0] = (uint64_t)pieces[0][0];
  halves[1] = (uint64_t)pieces[0][1];
#endif
}
