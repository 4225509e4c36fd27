/* Stands in for AVX-512 and VAES on a processor with AVX2 and AES-NI; see wide_vectors.sh. */
#pragma once

#include <cpuid.h>
#include <immintrin.h>
#include <string.h>

#define SIMDE_ENABLE_NATIVE_ALIASES
#include <simde/x86/avx512.h>

#define __builtin_cpu_supports(feature) 1
#define __get_cpuid_count(leaf, subleaf, a, b, c, d) (*(c) = bit_VAES)

/* An instruction of 128 bits on each part of wider vectors. */
#define BY_PARTS(Wide, name, expression)                                                           \
  static inline Wide name(Wide first, Wide second) {                                               \
    __m128i a[sizeof(Wide) / 16], b[sizeof(Wide) / 16];                                            \
    memcpy(a, &first, sizeof a);                                                                   \
    memcpy(b, &second, sizeof b);                                                                  \
    for (size_t i = 0; i < sizeof a / sizeof *a; i++)                                              \
      a[i] = expression;                                                                           \
    memcpy(&first, a, sizeof a);                                                                   \
    return first;                                                                                  \
  }

BY_PARTS(__m256i, round_256, _mm_aesenc_si128(a[i], b[i]))
BY_PARTS(__m256i, last_round_256, _mm_aesenclast_si128(a[i], b[i]))
BY_PARTS(__m512i, round_512, _mm_aesenc_si128(a[i], b[i]))
BY_PARTS(__m512i, last_round_512, _mm_aesenclast_si128(a[i], b[i]))
#define _mm256_aesenc_epi128 round_256
#define _mm256_aesenclast_epi128 last_round_256
#define _mm512_aesenc_epi128 round_512
#define _mm512_aesenclast_epi128 last_round_512

/* SIMDe lacks these two. */
static inline __m512i shuffle_512(__m512i v, int order) {
  uint32_t in[16], out[16];
  memcpy(in, &v, sizeof in);
  for (int i = 0; i < 16; i++)
    out[i] = in[i / 4 * 4 + (order >> i % 4 * 2 & 3)];
  memcpy(&v, out, sizeof out);
  return v;
}

static inline __m512i align_512(__m512i high, __m512i low, int words) {
  __m512i both[2] = {low, high};
  memcpy(&low, (uint64_t *)both + words, sizeof low);
  return low;
}

#undef _mm512_shuffle_epi32
#undef _mm512_alignr_epi64
#define _mm512_shuffle_epi32 shuffle_512
#define _mm512_alignr_epi64 align_512
