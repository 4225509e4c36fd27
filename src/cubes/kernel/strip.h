/* CF on the cubes of one colour in a strip: a group of rows, one word deep and some lanes wide.
 *
 * The two rows of a pair have their active cubes at opposite bits, so each face of both is merged
 * into one vector and no bit idles. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "batch.h"

/* What the code is specialised for. The cube's remaining axes, the outer ones, lead to other rows
 * of memory. */
typedef struct {
  bool along_bits, along_lanes;
  bool folded; /* several pairs lie side by side in a word of proposals */
} Shape;

typedef struct {
  uint64_t *row[2];   /* the first lane in plane 0; a row outside the box repeats the other */
  uint64_t active[2]; /* the row's bits in the box */
  ptrdiff_t next_row[2];
} Pair;

typedef struct {
  ptrdiff_t plane[3];
  /* From lower faces to upper ones: of the top bit, of the last lane, and of every cube. */
  ptrdiff_t next_word, next_lane, next_slab;
  bool along_rows;
  const Pair *pairs;
  int pair_count;
  int shift, length; /* pair i lies at bit shift + i * length of the proposals */
  int parity;        /* of the first row's active bits in the first lane */
  int lanes;
  int top; /* the block's last bit in this word */
  int at;  /* its first word in the batch */
  uint32_t item;
} Strip;

/* From a lower face to the upper one along axis i of the cube, which must be an outer one. */
SPECIALISED ptrdiff_t outer_step(const Strip *strip, const Pair *pair, int i, int side,
                                 Shape shape) {
  bool along_rows = !shape.along_bits || !shape.along_lanes ? i == 1 : strip->along_rows;
  return along_rows ? pair->next_row[side] : strip->next_slab;
}

/* One vector of a strip. */
typedef struct {
  Vector first; /* the bits that belong to the first row of a pair */
  ptrdiff_t lane;
  bool last; /* whether the strip ends in it */
} Place;

SPECIALISED Vector merged(Vector first, const uint64_t *a, const uint64_t *b) {
  return vector_select(first, vector_load(a), vector_load(b));
}

/* The lower and the upper face along each axis. */
SPECIALISED void load_faces(const Strip *strip, const Pair *pair, Place place, Shape shape,
                            Vector face[6]) {
  Vector first = place.first;
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++, face += 2) {
    const uint64_t *a = pair->row[0] + strip->plane[i] + place.lane;
    const uint64_t *b = pair->row[1] + strip->plane[i] + place.lane;
    face[0] = merged(first, a, b);
    if (shape.along_bits && i == 0) {
      Vector beyond =
          merged(vector_right(first, strip->top), a + strip->next_word, b + strip->next_word);
      face[1] = vector_select(vector_of(UINT64_C(1) << strip->top), vector_left(beyond, strip->top),
                              vector_right(merged(first, b, a), 1));
    } else if (shape.along_lanes && i == shape.along_bits) {
      face[1] = merged(first, a + 1, b + 1);
      if (place.last && strip->next_lane != 1) {
        ptrdiff_t end = strip->lanes - 1 - place.lane;
        Vector beyond = vector_select(first, vector_of(a[end + strip->next_lane]),
                                      vector_of(b[end + strip->next_lane]));
        face[1] = vector_select(vector_first_lanes((int)end), face[1], beyond);
      }
    } else {
      face[1] = merged(first, a + outer_step(strip, pair, i, 0, shape),
                       b + outer_step(strip, pair, i, 1, shape));
    }
  }
}

SPECIALISED Proposals count_pair(const Strip *strip, const Pair *pair, Place place, Shape shape) {
  Vector face[6];
  load_faces(strip, pair, place, shape, face);
  return proposals_of(
      face, vector_select(place.first, vector_of(pair->active[0]), vector_of(pair->active[1])));
}

/* Bits past the end of a column are zero in the field, so pairs can simply be laid over another. */
SPECIALISED Proposals count_pairs(const Strip *strip, Place place, Shape shape) {
  Proposals all = {{vector_of(0), vector_of(0), vector_of(0)}, vector_of(0)};
  if (!shape.folded)
    all = count_pair(strip, strip->pairs, place, shape);
  for (int i = 0; shape.folded && i < strip->pair_count; i++) {
    Proposals pair = count_pair(strip, &strip->pairs[i], place, shape);
    int shift = strip->shift + i * strip->length;
#pragma GCC unroll 3
    for (int digit = 0; digit < 3; digit++)
      all.filled[digit] |= vector_left(pair.filled[digit], shift);
    all.active |= vector_left(pair.active, shift);
  }
  if (place.last)
    all.active &= vector_first_lanes(strip->lanes - (int)place.lane);
  return all;
}

/* Toggles the faces of the cubes in `flips`; `delayed` is the same, one lane on. */
SPECIALISED void flip_pair(const Strip *strip, const Pair *pair, Place place, Vector flips,
                           Vector delayed, Shape shape) {
  Vector first = place.first;
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++) {
    uint64_t *a = pair->row[0] + strip->plane[i] + place.lane;
    uint64_t *b = pair->row[1] + strip->plane[i] + place.lane;
    if (shape.along_bits && i == 0) {
      Vector above = vector_add(flips, flips), beyond = vector_right(flips, strip->top);
      Vector in_first = vector_right(first, strip->top);
      above &= vector_of(UINT64_MAX >> (63 - strip->top));
      Vector in_a = vector_select(first, flips, above), in_b = vector_select(first, above, flips);
      if (strip->next_word == 0) {
        in_a ^= beyond & in_first;
        in_b ^= beyond & ~in_first;
      } else {
        vector_toggle(a + strip->next_word, beyond & in_first);
        vector_toggle(b + strip->next_word, beyond & ~in_first);
      }
      vector_toggle(a, in_a);
      vector_toggle(b, in_b);
    } else if (shape.along_lanes && i == shape.along_bits) {
      vector_toggle(a, vector_select(first, flips, delayed));
      vector_toggle(b, vector_select(first, delayed, flips));
    } else {
      uint64_t *above_a = a + outer_step(strip, pair, i, 0, shape);
      vector_toggle(a, flips & first);
      if (above_a == b) {
        vector_toggle(b, flips);
      } else {
        vector_toggle(b, flips & ~first);
        vector_toggle(above_a, flips & first);
      }
      vector_toggle(b + outer_step(strip, pair, i, 1, shape), flips & ~first);
    }
  }
}

SPECIALISED void flip_pairs(const Strip *strip, Place place, Vector flips, Vector delayed,
                            Shape shape) {
  if (!shape.folded)
    flip_pair(strip, strip->pairs, place, flips, delayed, shape);
  for (int i = 0; shape.folded && i < strip->pair_count; i++) {
    const Pair pair = strip->pairs[i];
    int shift = strip->shift + i * strip->length;
    Vector column = vector_of(pair.active[0] | pair.active[1]);
    flip_pair(strip, &pair, place, vector_right(flips, shift) & column,
              vector_right(delayed, shift) & column, shape);
  }
}

/* The upper faces of the last lane, which no vector covers. */
SPECIALISED void flip_beyond_lanes(const Strip *strip, uint64_t flips, Shape shape) {
  int end = strip->lanes - 1;
  uint64_t first = EVEN_BITS << ((strip->parity + end) & 1);
  ptrdiff_t beyond = strip->plane[shape.along_bits] + end + strip->next_lane;
  for (int i = 0; i < (shape.folded ? strip->pair_count : 1); i++) {
    const Pair *pair = &strip->pairs[i];
    uint64_t own = flips >> (strip->shift + i * strip->length);
    pair->row[0][beyond] ^= own & first & pair->active[0];
    pair->row[1][beyond] ^= own & ~first & pair->active[1];
  }
}

SPECIALISED Place next_place(Place place) {
  return (Place){VECTOR_LANES % 2 ? ~place.first : place.first, place.lane + VECTOR_LANES, false};
}

SPECIALISED void count_vector(const Strip *strip, Place place, Shape shape, Batch *batch) {
  batch_put(batch, strip->at + place.lane, count_pairs(strip, place, shape),
            strip->item + (uint32_t)place.lane);
}

/* This and strip_flip() work on copies of the descriptions, which their stores could alias. */
SPECIALISED void strip_count(Strip strip, Shape shape, Batch *batch) {
  const Pair only = *strip.pairs;
  if (!shape.folded)
    strip.pairs = &only;
  Place place = {checkerboard(strip.parity), 0, false};
  for (; place.lane + VECTOR_LANES < strip.lanes; place = next_place(place))
    count_vector(&strip, place, shape, batch);
  place.last = true;
  count_vector(&strip, place, shape, batch);
}

SPECIALISED void strip_flip(Strip strip, Shape shape, const Batch *batch) {
  const Pair only = *strip.pairs;
  if (!shape.folded)
    strip.pairs = &only;
  const uint64_t *accepted = batch->bits + strip.at;
  Place place = {checkerboard(strip.parity), 0, false};
  for (Vector before = vector_of(0); place.lane < strip.lanes; place = next_place(place)) {
    Vector flips = vector_load(accepted + place.lane), delayed = vector_delay(flips, before);
    if (place.lane + VECTOR_LANES > strip.lanes)
      delayed &= vector_first_lanes(strip.lanes - (int)place.lane);
    flip_pairs(&strip, place, flips, delayed, shape);
    before = flips;
  }
  if (shape.along_lanes)
    flip_beyond_lanes(&strip, accepted[strip.lanes - 1], shape);
}
