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

/* The two words of draw 0. Only the low halves of the lanes count. */
SPECIALISED void generate_first(Generator generator, Vector items, Vector words[2]) {
  if (generator.kind == GENERATOR_PHILOX)
    philox_generate(generator.philox, &items, 1, 1, words);
  else
    ars_generate(generator.ars, items & vector_of(UINT32_MAX), words);
}

/* The same for any draw, another in each lane. */
SPECIALISED void generate_any(Generator generator, Vector items, Vector draws, Vector words[2]) {
  if (generator.kind == GENERATOR_PHILOX)
    philox_generate_any(generator.philox, items, draws, words);
  else
    ars_generate(generator.ars, (items & vector_of(UINT32_MAX)) | vector_left(draws, 32), words);
}
