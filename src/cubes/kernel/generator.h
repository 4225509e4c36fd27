/* Either generator on vectors: one item a lane, with the same output as stream_draw(). */
#pragma once

#include "ars.h"
#include "philox.h"

/* The kind is a constant wherever this is used, so the choice costs nothing. */
typedef struct {
  GeneratorKind kind;
  const Philox *philox;
  const Ars *ars;
} Generator;

/* Runs a statement, which is compiled for each kind, with the generator of a stream. */
#define WITH_GENERATOR(name, stream, statement)                                                    \
  do {                                                                                             \
    if ((stream)->generator == GENERATOR_ARS) {                                                    \
      Ars ars;                                                                                     \
      ars_init(&ars, stream);                                                                      \
      const Generator name = {GENERATOR_ARS, NULL, &ars};                                          \
      statement;                                                                                   \
    } else {                                                                                       \
      Philox philox;                                                                               \
      philox_init(&philox, stream);                                                                \
      const Generator name = {GENERATOR_PHILOX, &philox, NULL};                                    \
      statement;                                                                                   \
    }                                                                                              \
  } while (0)

/* Draws 0 ... draws - 1, two words each, of one vector of items after the other. */
SPECIALISED void generate(Generator generator, const Vector *items, int vectors, int draws,
                          Vector *words) {
  if (generator.kind == GENERATOR_PHILOX) {
    philox_generate(generator.philox, items, vectors, draws, words);
    return;
  }
#pragma GCC unroll 2
  for (ptrdiff_t i = 0; i < vectors; i++)
    ars_generate(generator.ars, items[i] & vector_of(UINT32_MAX), draws, words + 2 * i * draws);
}

/* Any draw, another in each lane. Only the low halves of the lanes count. */
SPECIALISED void generate_any(Generator generator, Vector items, Vector draws, Vector words[2]) {
  if (generator.kind == GENERATOR_PHILOX)
    philox_generate_any(generator.philox, items, draws, words);
  else
    ars_generate(generator.ars, (items & vector_of(UINT32_MAX)) | vector_left(draws, 32), 1, words);
}
