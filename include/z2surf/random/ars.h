/* ARS-7 from the same paper as Philox: seven rounds of AES whose round keys simply count up. This
 * is the version in plain C, which the tests compare with Random123's. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "z2surf/base/bits.h"

enum { ARS_ROUNDS = 7 };

/* What the low and the high half of the key gain in each round. */
#define ARS_KEY_STEP_LOW UINT64_C(0x9e3779b97f4a7c15)
#define ARS_KEY_STEP_HIGH UINT64_C(0xbb67ae8584caa73b)

/* Row r of a column is its byte r, counted from the least significant. */
typedef struct {
  uint32_t column[4];
} AesState;

/* By row and byte: what that byte adds to its column by SubBytes and MixColumns. */
extern const uint32_t AES_MIXED[4][256];

SPECIALISED AesState aes_state_of(uint64_t low, uint64_t high) {
  return (AesState){{(uint32_t)low, (uint32_t)(low >> 32), (uint32_t)high, (uint32_t)(high >> 32)}};
}

SPECIALISED uint64_t aes_state_half(AesState state, bool high) {
  return (uint64_t)state.column[high ? 3 : 1] << 32 | state.column[high ? 2 : 0];
}

/* Lays word i along the diagonal that the first round gathers in column i. */
SPECIALISED AesState aes_state_of_diagonals(const uint32_t words[4]) {
  AesState state = {{0}};
#pragma GCC unroll 16
  for (int i = 0; i < 16; i++)
    state.column[(i / 4 + i % 4) % 4] |= words[i / 4] & UINT32_C(0xff) << 8 * (i % 4);
  return state;
}

SPECIALISED AesState aes_state_xor(AesState a, AesState b) {
#pragma GCC unroll 4
  for (int i = 0; i < 4; i++)
    a.column[i] ^= b.column[i];
  return a;
}

/* A round without its key. The last one does not mix the columns. */
SPECIALISED AesState aes_state_round(AesState in, bool last) {
  AesState out = {{0}};
#pragma GCC unroll 16
  for (int i = 0; i < 16; i++) {
    int column = i / 4, row = i % 4;
    uint8_t byte = (uint8_t)(in.column[(column + row) % 4] >> 8 * row);
    /* Two rows further on, MixColumns has the factor 1. */
    out.column[column] ^=
        last ? AES_MIXED[(row + 2) % 4][byte] & UINT32_C(0xff) << 8 * row : AES_MIXED[row][byte];
  }
  return out;
}

/* The high half of the first key is zero. */
SPECIALISED AesState ars_round_key(uint64_t key, unsigned round) {
  return aes_state_of(key + round * ARS_KEY_STEP_LOW, round * ARS_KEY_STEP_HIGH);
}

AesState ars_encrypt(uint64_t key, AesState counter);
