/* The definitions of bernoulli.h, one cube at a time, and a check of all builds against them. */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/cubes/kernel.h"
#include "z2surf/lattice/colour.h"

static inline GeneratorKind seeded_generator(Seeded *random) {
  return seeded_below(random, 2) ? GENERATOR_ARS : GENERATOR_PHILOX;
}

/* The outcome for one bit, from the probability itself. */
static inline bool outcome(const Stream *stream, uint32_t item, int bit, double probability) {
  uint64_t random[6], tail[2], open = UINT64_MAX;
  for (size_t draw = 0; draw < 3; draw++)
    stream_draw(stream, item, (unsigned)draw, random + 2 * draw);
  for (int j = 0; j < 4; j++) {
    if (random[j] >> bit & 1)
      return fmod(floor(ldexp(probability, j + 1)), 2) == 1;
    open &= ~random[j];
  }
  double rest = fmod(16 * probability, 1);
  int byte = bit / 8 * 8, before = bits_count(open >> byte & ((1U << bit % 8) - 1));
  if (before < 2) {
    double drawn = (double)(random[4 + before] >> byte & 255);
    if (drawn != floor(256 * rest))
      return drawn < floor(256 * rest);
    rest = fmod(256 * rest, 1);
  }
  stream_draw(stream, item, 64 + (unsigned)bit, tail);
  return tail[0] < (uint64_t)ldexp(rest, 64);
}

/* One cube, with the random bits of `bit` in the words of `item`. */
static inline void flip_plainly(Field *field, const Orientation *orientation, const Stream *stream,
                                double beta, const int x[MAX_DIMENSION], int item, int bit,
                                CubeTally *tally) {
  int64_t faces[6];
  field_cube_faces(field->block, orientation, x, faces);
  int filled = 0;
  for (int i = 0; i < 6; i++)
    filled += bits_get(field->words, faces[i]);
  tally->tried++;
  uint64_t half[2];
  stream_draw(stream, (uint32_t)item, 3, half);
  if (beta > 1.8185 && !(half[0] >> bit & 1))
    return;
  if (filled < 3 && !outcome(stream, (uint32_t)item, bit, pow(tanh(beta), 6 - 2 * filled)))
    return;
  for (int i = 0; i < 6; i++)
    bits_toggle(field->words, faces[i]);
  tally->taken++;
  tally->area += 6 - 2 * filled;
}

/* Steps x through a box; false after the last site. */
static inline bool advance(const Box *box, int x[MAX_DIMENSION]) {
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    if (++x[axis] < box->high[axis])
      return true;
    x[axis] = box->low[axis];
  }
  return false;
}

static inline void fill_faces(Seeded *random, const Orientation *orientation, Field *field) {
  int x[MAX_DIMENSION];
  memcpy(x, field->block->box.low, sizeof x);
  do {
    int64_t faces[6];
    field_cube_faces(field->block, orientation, x, faces);
    for (int i = 0; i < 6; i++)
      if (seeded_below(random, 6) == 0)
        bits_toggle(field->words, faces[i]);
  } while (advance(&field->block->box, x));
}

typedef void Flip(const Kernel *kernel, Field *field, const void *pass, CubeTally *tally);

/* Runs a pass from `start` on each build, and destroys both fields. */
static inline void check_builds(Flip *flip, const void *pass, Field *start, Field *expected,
                                const CubeTally *wanted) {
  size_t bytes = (size_t)field_bytes(start->block);
  assert_non_null(kernel_build(0));
  for (int build = 0; kernel_build(build); build++) {
    Field field = field_create(start->block);
    memcpy(field.words, start->words, bytes);
    CubeTally tally = {0};
    flip(kernel_build(build), &field, pass, &tally);
    assert_int_equal(memcmp(field.words, expected->words, bytes), 0);
    assert_memory_equal(&tally, wanted, sizeof tally);
    field_destroy(&field);
  }
  field_destroy(start);
  field_destroy(expected);
}
