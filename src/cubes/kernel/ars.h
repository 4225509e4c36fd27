/* ARS-7 on vectors, over an AES layer. */
#pragma once

#include <stddef.h>

#if defined(BUILD_X86_AES) || defined(BUILD_X86_VAES)
#include "aes_x86.h"
#elif defined(BUILD_ARM_AES)
#include "aes_arm.h"
#else
#include "aes_tables.h"
#endif
#include "z2surf/random/bernoulli.h"
#include "z2surf/random/stream.h"

/* Up to the S-boxes of the second round, a byte depends on the item or on the draw, never on both.
 * So after that round two draws differ by an amount that all items have in common. */
enum { ARS_SHARED_ROUNDS = 2 };

/* What a stream's items have in common. */
typedef struct {
  Aes key[ARS_ROUNDS + 1];
  Aes counter;                     /* of item 0 and draw 0, after aes_enter() */
  Aes difference[BERNOULLI_DRAWS]; /* from draw 0, after the shared rounds */
} Ars;

SPECIALISED Aes ars_shared_rounds(const Ars *ars, Aes item_and_draw) {
  Aes state = aes_xor(ars->counter, item_and_draw);
#pragma GCC unroll 2
  for (int round = 0; round < ARS_SHARED_ROUNDS; round++)
    state = aes_round(state, &ars->key[round], false);
  return state;
}

SPECIALISED void ars_init(Ars *ars, const Stream *stream) {
  ars->key[0] = aes_of(stream_key(stream), 0);
#pragma GCC unroll 7
  for (int round = 0; round < ARS_ROUNDS; round++)
    ars->key[round + 1] = aes_add(ars->key[round], aes_of(ARS_KEY_STEP_LOW, ARS_KEY_STEP_HIGH));
  ars->counter = aes_enter(aes_of_diagonals(stream->counter), ars->key[0]);
  Aes first = ars_shared_rounds(ars, aes_of(0, 0));
#pragma GCC unroll 3
  for (uint32_t draw = 1; draw < BERNOULLI_DRAWS; draw++)
    ars->difference[draw] =
        aes_xor(first, ars_shared_rounds(ars, aes_of_diagonals((uint32_t[]){0, 0, 0, draw})));
}

/* Each lane has an item in its low half and a draw in its high half, which must be 0 for several
 * draws. Gives two words for each of them. */
SPECIALISED void ars_generate(const Ars *ars, Vector lanes, int draws, Vector *words) {
  /* As many draws go side by side as the registers can hold. */
  const int together = draws * AES_PIECES <= AES_AT_ONCE ? draws : 1;
  Aes shared[AES_PIECES], state[BERNOULLI_DRAWS][AES_PIECES];
  __asm__ volatile("" : "+r"(ars)); /* as in philox_generate() */
  aes_spread(lanes, shared);
#pragma GCC unroll 8
  for (int i = 0; i < AES_PIECES; i++)
    shared[i] = ars_shared_rounds(ars, shared[i]);
#pragma GCC unroll 3
  for (int first = 0; first < draws; first += together) {
#pragma GCC unroll 7
    for (int round = ARS_SHARED_ROUNDS; round < ARS_ROUNDS; round++)
#pragma GCC unroll 24
      for (int i = first * AES_PIECES; i < (first + together) * AES_PIECES; i++) {
        int draw = i / AES_PIECES, piece = i % AES_PIECES;
        Aes *own = &state[draw][piece];
        if (round == ARS_SHARED_ROUNDS)
          *own = draw ? aes_xor(shared[piece], ars->difference[draw]) : shared[piece];
        *own = aes_round(*own, &ars->key[round], round == ARS_ROUNDS - 1);
      }
#pragma GCC unroll 3
    for (ptrdiff_t draw = first; draw < first + together; draw++)
      aes_collect(state[draw], words + 2 * draw);
  }
}

/* The first word of a single draw. */
SPECIALISED uint64_t ars_first_word(const Ars *ars, uint32_t item, uint32_t draw) {
  Aes state = ars_shared_rounds(ars, aes_of_diagonals((uint32_t[]){0, item, 0, draw}));
#pragma GCC unroll 7
  for (int round = ARS_SHARED_ROUNDS; round < ARS_ROUNDS; round++)
    state = aes_round(state, &ars->key[round], round == ARS_ROUNDS - 1);
  return aes_low(state);
}
