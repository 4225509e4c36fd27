/* The cubes of one colour in a pair of rows, one word deep and some lanes wide: counting their
 * occupied faces into a batch, and flipping those that were accepted.
 *
 * The two rows have their active cubes at opposite bits, so each face of both is merged into one
 * vector and no bit idles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "decide.h"

/* What the code is specialised for. The cube's remaining axes, the outer ones, lead to other rows
 * of memory. */
typedef struct {
  bool along_bits, along_lanes;
  bool folded; /* several strips share each word of the batch */
} Shape;

typedef struct {
  uint64_t *row[2];      /* the first lane in plane 0; a row outside the box repeats the other */
  uint64_t active[2];    /* the row's bits in the box */
  ptrdiff_t outer[2][2]; /* by outer axis and row: from a lower face to the upper one */
  int parity;            /* of the first row's active bits in the first lane */
  int shift;             /* its place in the words of the batch */
} Pair;

typedef struct {
  const Pair *pairs;
  int pair_count;
  int lanes, at;                  /* `at` is its first word in the batch */
  int top;                        /* the block's last bit in this word */
  ptrdiff_t next_word, next_lane; /* to the upper faces of that bit, and of the last lane */
  uint32_t item;
} Strip;

SPECIALISED Vector checkerboard(int parity) {
  const uint64_t even = UINT64_C(0x5555555555555555), odd = ~even;
  static const uint64_t pattern[9] = {even, odd, even, odd, even, odd, even, odd, even};
  return vector_load(pattern + parity);
}

SPECIALISED Vector next_checkerboard(Vector first) {
  return VECTOR_LANES % 2 ? ~first : first;
}

SPECIALISED Vector merged(Vector first, const uint64_t *a, const uint64_t *b) {
  return vector_select(first, vector_load(a), vector_load(b));
}

/* The lower and upper faces along each axis, for the vector at `lane`. `first` marks the bits
 * that belong to the first row; `last` says that the strip ends in this vector. */
SPECIALISED void load_faces(const Strip *strip, const Pair *pair, const ptrdiff_t plane[3],
                            int lane, Vector first, bool last, Shape shape, Vector face[6]) {
  int outer = 0;
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++, face += 2) {
    const uint64_t *a = pair->row[0] + plane[i] + lane, *b = pair->row[1] + plane[i] + lane;
    face[0] = merged(first, a, b);
    if (shape.along_bits && i == 0) {
      Vector beyond =
          merged(vector_right(first, strip->top), a + strip->next_word, b + strip->next_word);
      face[1] =
          vector_right(merged(first, b, a), 1) | vector_left(beyond & vector_of(1), strip->top);
    } else if (shape.along_lanes && i == shape.along_bits) {
      face[1] = merged(first, a + 1, b + 1);
      if (last) {
        int end = strip->lanes - 1 - lane;
        Vector beyond = vector_select(first, vector_of(a[end + strip->next_lane]),
                                      vector_of(b[end + strip->next_lane]));
        face[1] = vector_select(vector_first_lanes(end), face[1], beyond);
      }
    } else {
      face[1] = merged(first, a + pair->outer[outer][0], b + pair->outer[outer][1]);
      outer++;
    }
  }
}

SPECIALISED void count_vector(const Strip *strip, const Pair *pair, const ptrdiff_t plane[3],
                              int lane, Vector first, bool last, bool adding, Shape shape,
                              Batch *restrict batch) {
  Vector face[6];
  load_faces(strip, pair, plane, lane, first, last, shape, face);
  Vector ones[2] = {vector_xor3(face[0], face[1], face[2]), vector_xor3(face[3], face[4], face[5])};
  Vector twos[3] = {vector_majority(face[0], face[1], face[2]),
                    vector_majority(face[3], face[4], face[5]), ones[0] & ones[1]};
  Vector active = vector_select(first, vector_of(pair->active[0]), vector_of(pair->active[1]));
  if (last)
    active &= vector_first_lanes(strip->lanes - lane);
  Vector value[4] = {ones[0] ^ ones[1], vector_xor3(twos[0], twos[1], twos[2]),
                     vector_majority(twos[0], twos[1], twos[2]), active};
  int at = strip->at + lane;
#pragma GCC unroll 4
  for (int i = 0; i < 4; i++) {
    uint64_t *out = (i < 3 ? batch->filled[i] : batch->bits) + at;
    if (shape.folded)
      value[i] = vector_left(value[i] & active, pair->shift);
    if (adding)
      value[i] |= vector_load(out);
    vector_store(out, value[i]);
  }
  if (!adding)
    vector_store(batch->item + at, vector_count_from(strip->item + (uint64_t)lane));
}

SPECIALISED void count_pair(const Strip *strip, const Pair *pair, const ptrdiff_t plane[3],
                            bool adding, Shape shape, Batch *restrict batch) {
  Vector first = checkerboard(pair->parity);
  int lane = 0;
  for (; lane + VECTOR_LANES < strip->lanes; lane += VECTOR_LANES) {
    count_vector(strip, pair, plane, lane, first, false, adding, shape, batch);
    first = next_checkerboard(first);
  }
  count_vector(strip, pair, plane, lane, first, true, adding, shape, batch);
}

SPECIALISED void strip_count(const Strip *strip, const ptrdiff_t plane[3], Shape shape,
                             Batch *restrict batch) {
  count_pair(strip, &strip->pairs[0], plane, false, shape, batch);
  for (int i = 1; shape.folded && i < strip->pair_count; i++)
    count_pair(strip, &strip->pairs[i], plane, true, shape, batch);
}

/* Toggles the faces of the cubes in `flips`; `delayed` is the same, one lane on. */
SPECIALISED void flip_vector(const Strip *strip, const Pair *pair, const ptrdiff_t plane[3],
                             int lane, Vector first, Vector flips, Vector delayed, Shape shape) {
  int outer = 0;
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    uint64_t *a = pair->row[0] + plane[i] + lane, *b = pair->row[1] + plane[i] + lane;
    if (shape.along_bits && i == 0) {
      Vector above = vector_left(flips, 1) & vector_of(UINT64_MAX >> (63 - strip->top));
      Vector beyond = vector_right(flips, strip->top), in_first = vector_right(first, strip->top);
      vector_toggle(a, vector_select(first, flips, above));
      vector_toggle(b, vector_select(first, above, flips));
      vector_toggle(a + strip->next_word, beyond & in_first);
      vector_toggle(b + strip->next_word, beyond & ~in_first);
    } else if (shape.along_lanes && i == shape.along_bits) {
      vector_toggle(a, vector_select(first, flips, delayed));
      vector_toggle(b, vector_select(first, delayed, flips));
    } else {
      vector_toggle(a, flips & first);
      vector_toggle(b, flips & ~first);
      vector_toggle(a + pair->outer[outer][0], flips & first);
      vector_toggle(b + pair->outer[outer][1], flips & ~first);
      outer++;
    }
  }
}

SPECIALISED Vector flips_of(const Pair *pair, const uint64_t *accepted, Shape shape) {
  Vector flips = vector_load(accepted);
  if (!shape.folded)
    return flips;
  return vector_right(flips, pair->shift) & vector_of(pair->active[0] | pair->active[1]);
}

/* The descriptions come by value: stores to the field could otherwise alias them. */
SPECIALISED void flip_pair(const Strip strip, const Pair pair, const ptrdiff_t planes[3],
                           Shape shape, const Batch *batch) {
  const ptrdiff_t plane[3] = {planes[0], planes[1], planes[2]};
  const uint64_t *accepted = batch->bits + strip.at;
  Vector first = checkerboard(pair.parity), before = vector_of(0);
  int lane = 0;
  for (; lane + VECTOR_LANES < strip.lanes; lane += VECTOR_LANES) {
    Vector flips = flips_of(&pair, accepted + lane, shape);
    flip_vector(&strip, &pair, plane, lane, first, flips, vector_delay(flips, before), shape);
    first = next_checkerboard(first);
    before = flips;
  }
  Vector inside = vector_first_lanes(strip.lanes - lane);
  Vector flips = flips_of(&pair, accepted + lane, shape) & inside;
  flip_vector(&strip, &pair, plane, lane, first, flips, vector_delay(flips, before) & inside,
              shape);
  if (shape.along_lanes) {
    int end = strip.lanes - 1;
    uint64_t last = accepted[end] >> pair.shift;
    uint64_t in_first = UINT64_C(0x5555555555555555) << ((pair.parity + end) & 1);
    ptrdiff_t beyond = plane[shape.along_bits] + end + strip.next_lane;
    pair.row[0][beyond] ^= last & in_first & pair.active[0];
    pair.row[1][beyond] ^= last & ~in_first & pair.active[1];
  }
}

SPECIALISED void strip_flip(const Strip *strip, const ptrdiff_t plane[3], Shape shape,
                            const Batch *batch) {
  for (int i = 0; i < (shape.folded ? strip->pair_count : 1); i++)
    flip_pair(*strip, strip->pairs[i], plane, shape, batch);
}
