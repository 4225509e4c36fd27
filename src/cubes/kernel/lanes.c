/* The kernel of lanes.h, for one vector layer. */
#include <stddef.h>
#include <string.h>

#include "flips.h"

enum { PARTS = LANE_WORDS / VECTOR_LANES, PART_BYTES = 8 * VECTOR_LANES };

SPECIALISED Vector part_at(const void *lanes, ptrdiff_t bytes) {
  Vector part;
  memcpy(&part, (const char *)lanes + bytes, sizeof part);
#ifdef BUILD_AVX2
  __asm__("" : "+x"(part)); /* loads are the bottleneck, and the compiler would repeat them */
#endif
  return part;
}

SPECIALISED void put_part(void *lanes, ptrdiff_t bytes, Vector part) {
  memcpy((char *)lanes + bytes, &part, sizeof part);
}

/* The lanes in which n + r >= 3, if the faces are `faces` ^ `own`. Adding the faces in threes gives
 * n = s1 + s2 + 2 (c1 + c2), and r = r0 + 2 r1. So it takes two of c1, c2, r1 and "any of s1, s2
 * and r0", or else all of those three. */
SPECIALISED Vector flips_of(const Vector faces[6], Vector own, const Ring *ring, ptrdiff_t offset,
                            bool lazy) {
  Vector r0 = part_at(ring->plane[0], offset), r1 = part_at(ring->plane[1], offset);
  Vector first = vector_xor3(faces[0], faces[1], faces[2]);
  Vector differ = first ^ vector_xor3(faces[3], faces[4], faces[5]), s1 = first ^ own;
  Vector c1 = vector_majority(faces[0], faces[1], faces[2]) ^ own;
  Vector c2 = vector_majority(faces[3], faces[4], faces[5]) ^ own;
  Vector any = s1 | differ | r0, all = s1 & ~differ & r0;
  Vector flips = vector_majority(c1, c2, any | r1) | (any & r1) | all;
  if (lazy)
    flips &= ~part_at(ring->plane[2], offset);
  return flips;
}

/* A neighbour as a column sees it through the sheet and the mask between them. */
static const Lanes *seen_through(const LanePass *pass, const Lanes *side, int sheet, Lanes *copy) {
  const Lanes *mask = sheet < MASKED_SHEETS ? pass->masks[sheet] : NULL;
  Lanes twist = pass->sheets[sheet];
  for (const LayerTurn *turn = pass->turns, *end = turn + pass->turn_count; turn < end; turn++) {
    ptrdiff_t at = turn->at;
#pragma GCC unroll 8
    for (int part = 0; part < PARTS * PART_BYTES; part += PART_BYTES) {
      Vector seen = part_at(side, at + part) ^ part_at(&twist, part);
      if (mask)
        seen ^= part_at(mask, at + part);
      put_part(copy, at + part, seen);
    }
  }
  return copy;
}

SPECIALISED void flip_spin_columns(const LanePass *pass, bool lazy) {
  const Ring *ring = pass->ring;
  const ptrdiff_t width = pass->column_count, pitch = pass->pitch;
  const LayerTurn *turns = pass->turns, *end = turns + pass->turn_count;
  const RingOffset *offsets = pass->offsets;
  const ptrdiff_t fetch_from = pass->fetch[0], fetch_to = pass->fetch[1];
  Lanes *field = pass->field;
  for (const SpinColumn *column = pass->columns, *last = column + width; column < last;
       column++, offsets++) {
    Lanes *own = field + column->own * pitch;
    const char *next_row = (const char *)(field + column->side[1] * pitch);
    for (ptrdiff_t at = fetch_from; at < fetch_to; at += (ptrdiff_t)sizeof(Lanes))
      __builtin_prefetch(next_row + at);
    const Lanes *side[4];
#pragma GCC unroll 4
    for (int i = 0; i < 4; i++) {
      side[i] = field + column->side[i] * pitch;
      if (__builtin_expect(column->sheet[i] != NO_SHEET, false))
        side[i] = seen_through(pass, side[i], column->sheet[i], pass->scratch + i * pitch);
    }
    for (const LayerTurn *turn = turns; turn < end; turn++) {
      ptrdiff_t at = turn->at, below = turn->below, above = turn->above;
      ptrdiff_t offset = offsets[turn->draw * width];
#pragma GCC unroll 8
      for (int part = 0; part < PARTS * PART_BYTES; part += PART_BYTES) {
        Vector spin = part_at(own, at + part);
        Vector around[6] = {part_at(side[0], at + part), part_at(side[1], at + part),
                            part_at(side[2], at + part), part_at(side[3], at + part),
                            part_at(own, below + part),  part_at(own, above + part)};
        put_part(own, at + part, spin ^ flips_of(around, spin, ring, offset + part, lazy));
      }
    }
  }
}

static void flip_spins(const LanePass *pass) {
  if (pass->lazy)
    flip_spin_columns(pass, true);
  else
    flip_spin_columns(pass, false);
}

SPECIALISED void flip_face_columns(const LanePass *pass, bool lazy) {
  const Ring *ring = pass->ring;
  const ptrdiff_t width = pass->column_count;
  const LayerTurn *turns = pass->turns, *end = turns + pass->turn_count;
  const bool along_lines = pass->along_lines;
  for (int c = 0; c < width; c++) {
    const RingOffset *offsets = pass->offsets + c;
    Lanes *face[6];
    for (int i = 0; i < 6; i++)
      face[i] = pass->field + ((const FaceColumn *)pass->columns)[c].face[i] * pass->pitch;
    for (const LayerTurn *turn = turns; turn < end; turn++) {
      ptrdiff_t at = turn->at, second = along_lines ? turn->above : at;
      ptrdiff_t offset = offsets[turn->draw * width];
#pragma GCC unroll 8
      for (int part = 0; part < PARTS * PART_BYTES; part += PART_BYTES) {
        Vector faces[6];
#pragma GCC unroll 6
        for (int i = 0; i < 6; i++)
          faces[i] = part_at(face[i], (i == 1 ? second : at) + part);
        Vector flips = flips_of(faces, vector_of(0), ring, offset + part, lazy);
#pragma GCC unroll 6
        for (int i = 0; i < 6; i++)
          put_part(face[i], (i == 1 ? second : at) + part, faces[i] ^ flips);
      }
    }
  }
}

static void flip_faces(const LanePass *pass) {
  if (pass->lazy)
    flip_face_columns(pass, true);
  else
    flip_face_columns(pass, false);
}

#define EACH_16_BITS UINT64_C(0x0001000100010001)

static int cut_offsets(uint64_t *words, int blocks, int *with_leftover) {
  int count = 0;
  for (int block = 0; block < blocks; block++) {
    Vector sums = vector_of(0);
#pragma GCC unroll 16
    for (int i = 0; i < RANDOM_BLOCK; i += VECTOR_LANES, words += VECTOR_LANES) {
      Vector offsets = vector_load(words) & vector_of((RING_SIZE - 1) * EACH_16_BITS);
      vector_store(words, offsets);
      sums |= vector_add(offsets, vector_of(RING_LEFTOVER * EACH_16_BITS));
    }
    with_leftover[count] = block;
    count += vector_nonzero(sums & vector_of(RING_SIZE * EACH_16_BITS)) != 0;
  }
  return count;
}

SPECIALISED Vector rung_part(const LaneRungs *rungs, int layer, int part) {
  Vector rung = part_at(rungs->one + layer, part);
  if (rungs->other)
    rung ^= part_at(rungs->other + layer, part);
  if (rungs->sheet)
    rung ^= part_at(rungs->sheet, part);
  return rung;
}

/* Adds two bits to a third, and returns the carry. */
SPECIALISED Vector add_bits(Vector *sum, Vector a, Vector b) {
  Vector carry = vector_majority(a, b, *sum);
  *sum = vector_xor3(a, b, *sum);
  return carry;
}

/* Fifteen layers at most, whose count has four bits. Those are then spread to 16 bits a lane. */
SPECIALISED void count_stretch(const LaneRungs *rungs, int first, int end, int part,
                               uint64_t *counts) {
  Vector bit[4] = {vector_of(0), vector_of(0), vector_of(0), vector_of(0)};
  for (int layer = first; layer < end; layer += 2) {
    Vector second = layer + 1 < end ? rung_part(rungs, layer + 1, part) : vector_of(0);
    Vector twos = add_bits(&bit[0], rung_part(rungs, layer, part), second), fours = bit[1] & twos;
    bit[1] ^= twos;
    bit[3] ^= bit[2] & fours;
    bit[2] ^= fours;
  }
  const Vector each_4_bits = vector_of(UINT64_C(0x1111111111111111));
#pragma GCC unroll 4
  for (int low = 0; low < 4; low++) {
    Vector nibbles = vector_of(0);
#pragma GCC unroll 4
    for (int b = 0; b < 4; b++)
      nibbles |= vector_left(vector_right(bit[b], low) & each_4_bits, b);
#pragma GCC unroll 4
    for (int high = 0; high < 4; high++) {
      ptrdiff_t at = (ptrdiff_t)sizeof(Lanes) * (4 * high + low) + part;
      Vector more = vector_right(nibbles, 4 * high) & vector_of(15 * EACH_16_BITS);
      put_part(counts, at, first ? vector_add(part_at(counts, at), more) : more);
    }
  }
}

static void count_rungs(const LaneRungs *rungs, uint64_t counts[LANES / 4]) {
  const int most = 15;
  const LaneRungs own = *rungs;
  for (int first = 0; first < own.layers; first += most)
    for (int part = 0; part < PARTS * PART_BYTES; part += PART_BYTES)
      count_stretch(&own, first, min_int(first + most, own.layers), part, counts);
}

static bool draw_mask(const LaneRungs *rungs, const MaskOdds *odds, const uint8_t *fair,
                      const RingOffset *offsets, Lanes *mask, Lanes *tied) {
  Vector any = vector_of(0);
  for (int layer = 0; layer < rungs->layers; layer++, offsets += MASK_DIGITS)
    for (int part = 0; part < PARTS * PART_BYTES; part += PART_BYTES) {
      Vector rung = rung_part(rungs, layer, part), below = vector_of(0);
      Vector equal = part_at(&odds->lanes, part);
#pragma GCC unroll 16
      for (int j = 0; j < MASK_DIGITS; j++) {
        Vector digit = vector_select(rung, part_at(&odds->digit[j][1], part),
                                     part_at(&odds->digit[j][0], part));
        /* One fair bit says whether the random digit differs, in which case it is the other. */
        Vector differs = equal & part_at(fair, offsets[j] + part);
        below |= differs & digit;
        equal ^= differs;
      }
      put_part(mask + layer, part, below);
      put_part(tied + layer, part, equal);
      any |= equal;
    }
  return vector_nonzero(any) != 0;
}

const LaneKernel OF_LAYER(lane_kernel) = {flip_spins, flip_faces, cut_offsets, count_rungs,
                                          draw_mask};
