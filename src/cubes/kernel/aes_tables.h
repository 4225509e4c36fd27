/* The AES layer in plain C. This version states what each function does. */
#pragma once

#include "vector.h"
#include "z2surf/random/ars.h"

/* One state or several. AES_PIECES of these have a state for each lane of a vector, and there are
 * registers to work on the draws of AES_PIECES_AT_ONCE together. */
typedef AesState Aes;
enum { AES_PIECES = VECTOR_LANES, AES_PIECES_AT_ONCE = 1 };

/* These two set all states alike. */
SPECIALISED Aes aes_of(uint64_t low, uint64_t high) {
  return aes_state_of(low, high);
}

SPECIALISED Aes aes_of_diagonals(const uint32_t words[4]) {
  return aes_state_of_diagonals(words);
}

/* The low half of the first state. */
SPECIALISED uint64_t aes_low(Aes a) {
  return aes_state_half(a, false);
}

SPECIALISED Aes aes_xor(Aes a, Aes b) {
  return aes_state_xor(a, b);
}

/* Half by half. */
SPECIALISED Aes aes_add(Aes a, Aes b) {
  return aes_of(aes_low(a) + aes_low(b), aes_state_half(a, true) + aes_state_half(b, true));
}

/* A round lies between key[0] and key[1]. A layer may add each key after one round or before the
 * next, so the state is defined only up to a key until the last round is done. */
SPECIALISED Aes aes_enter(Aes a, Aes first_key) {
  return aes_xor(a, first_key);
}

SPECIALISED Aes aes_round(Aes a, const Aes key[2], bool last) {
  return aes_xor(aes_state_round(a, last), key[1]);
}

/* A state for each lane, with the lane's low half along diagonal 1 and its high half along 3. */
SPECIALISED void aes_spread(Vector v, Aes pieces[AES_PIECES]) {
  uint64_t lanes[VECTOR_LANES];
  vector_store(lanes, v);
  for (int i = 0; i < VECTOR_LANES; i++)
    pieces[i] =
        aes_of_diagonals((uint32_t[]){0, (uint32_t)lanes[i], 0, (uint32_t)(lanes[i] >> 32)});
}

/* The low and the high halves of those states, each in its lane. */
SPECIALISED void aes_collect(const Aes pieces[AES_PIECES], Vector halves[2]) {
  uint64_t lanes[2][VECTOR_LANES];
  for (int i = 0; i < VECTOR_LANES; i++) {
    lanes[0][i] = aes_state_half(pieces[i], false);
    lanes[1][i] = aes_state_half(pieces[i], true);
  }
  halves[0] = vector_load(lanes[0]);
  halves[1] = vector_load(lanes[1]);
}
