/* ARS-7 on vectors, over an AES layer. */
#pragma once

#include <stddef.h>

#if defined(BUILD_X86_AES) || defined(BUILD_X86_VAES) || defined(BUILD_AVX2)
#include "aes_x86.h"
#elif defined(BUILD_NEON)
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

/* The draws of one vector of items. */
typedef struct {
  Aes state[BERNOULLI_DRAWS][AES_PIECES];
} ArsDraws;

/* Each lane has an item in its low half and a first draw in its high half, which must be 0 if
 * further draws are to follow. */
SPECIALISED void ars_start(const Ars *ars, Vector lanes, ArsDraws *draws) {
  Aes pieces[AES_PIECES];
  aes_spread(lanes, pieces);
#pragma GCC unroll 8
  for (int i = 0; i < AES_PIECES; i++)
    draws->state[0][i] = ars_shared_rounds(ars, pieces[i]);
}

/* The other rounds, for `count` draws. As many states go side by side as the registers hold. */
SPECIALISED void ars_finish(const Ars *ars, int count, ArsDraws *draws) {
  const int pieces = min_int(AES_PIECES, AES_PIECES_AT_ONCE);
  __asm__ volatile("" : "+r"(ars)); /* as in philox_generate() */
#pragma GCC unroll 2
  for (int first = 0; first < AES_PIECES; first += pieces) {
    Aes state[BERNOULLI_DRAWS * AES_PIECES];
#pragma GCC unroll 12
    for (int i = 0; i < count * pieces; i++) {
      Aes shared = draws->state[0][first + i % pieces];
      state[i] = i < pieces ? shared : aes_xor(shared, ars->difference[i / pieces]);
    }
#pragma GCC unroll 7
    for (int round = ARS_SHARED_ROUNDS; round < ARS_ROUNDS; round++)
#pragma GCC unroll 12
      for (int i = 0; i < count * pieces; i++)
        state[i] = aes_round(state[i], &ars->key[round], round == ARS_ROUNDS - 1);
#pragma GCC unroll 12
    for (int i = 0; i < count * pieces; i++)
      draws->state[i / pieces][first + i % pieces] = state[i];
  }
}

/* Two words for each of `count` draws. */
SPECIALISED void ars_words(const ArsDraws *draws, int count, Vector *words) {
#pragma GCC unroll 3
  for (ptrdiff_t draw = 0; draw < count; draw++)
    aes_collect(draws->state[draw], words + 2 * draw);
}

/* The three steps at once, for one draw. */
SPECIALISED void ars_generate(const Ars *ars, Vector lanes, Vector words[2]) {
  ArsDraws draws;
  ars_start(ars, lanes, &draws);
  ars_finish(ars, 1, &draws);
  ars_words(&draws, 1, words);
}

/* For all draws each step has a loop of its own, over a run of so many items: a processor cannot
 * look far enough ahead to overlap their long chains. */
enum { ARS_RUN = 64 };

/* All draws of up to ARS_RUN items in a row, which must not pass 2^32. */
SPECIALISED void ars_draw_run(const Ars *ars, uint32_t first_item, int vectors, ArsDraws *draws) {
  Vector items = vector_count_from(first_item);
  for (int i = 0; i < vectors; i++, items = vector_add(items, vector_of(VECTOR_LANES)))
    ars_start(ars, items, &draws[i]);
  for (int i = 0; i < vectors; i++)
    ars_finish(ars, BERNOULLI_DRAWS, &draws[i]);
}

/* The first word of a single draw. */
SPECIALISED uint64_t ars_first_word(const Ars *ars, uint32_t item, uint32_t draw) {
  Aes state = ars_shared_rounds(ars, aes_of_diagonals((uint32_t[]){0, item, 0, draw}));
#pragma GCC unroll 7
  for (int round = ARS_SHARED_ROUNDS; round < ARS_ROUNDS; round++)
    state = aes_round(state, &ars->key[round], round == ARS_ROUNDS - 1);
  return aes_low(state);
}
