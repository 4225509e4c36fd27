/* One pass of CF over a box: cuts it into strips, and decides them a batch at a time. */
#pragma once

#include "strip.h"
#include "z2surf/kernel.h"

enum { MAX_STRIPS = 64, MAX_FOLD = 32, MAX_PAIRS = MAX_STRIPS + MAX_FOLD };

typedef struct {
  Batch batch;
  Generator generator;
  Field *field;
  const CubePass *pass;
  CubeTally *tally;
  ptrdiff_t plane[3];
  int strip_count, pair_count;
  Strip strips[MAX_STRIPS];
  Pair pairs[MAX_PAIRS];
} Work;

/* Adds two vectors to a bit-sliced counter, and returns the carry. */
SPECIALISED Vector carry_save(Vector *sum, Vector a, Vector b) {
  Vector carry = vector_majority(*sum, a, b);
  *sum = vector_xor3(*sum, a, b);
  return carry;
}

/* The accepted cubes whose class has binary digit `digit`; digit 3 stands for all of them. */
SPECIALISED Vector accepted_with(const Batch *batch, int digit, int at) {
  Vector accepted = vector_load(batch->bits + at);
  if (digit < 3)
    accepted &= vector_load(batch->filled[digit] + at);
  return accepted;
}

/* Counts them by lane. Carry-save adders leave one population count for eight vectors. */
SPECIALISED Vector count_accepted(const Batch *batch, int digit) {
  const int lanes = VECTOR_LANES;
  Vector total = vector_of(0);
  int at = 0;
  if (batch->count >= 16 * lanes) {
    Vector ones = total, twos = total, fours = total;
    for (; at + 8 * lanes <= batch->count; at += 8 * lanes) {
      Vector carry[4];
#pragma GCC unroll 4
      for (int i = 0; i < 4; i++)
        carry[i] = carry_save(&ones, accepted_with(batch, digit, at + 2 * i * lanes),
                              accepted_with(batch, digit, at + (2 * i + 1) * lanes));
      Vector low = carry_save(&twos, carry[0], carry[1]);
      Vector high = carry_save(&twos, carry[2], carry[3]);
      total = vector_add(total, vector_count_bits(carry_save(&fours, low, high)));
    }
    total = vector_add(vector_left(total, 1), vector_count_bits(fours));
    total = vector_add(vector_left(total, 1), vector_count_bits(twos));
    total = vector_add(vector_left(total, 1), vector_count_bits(ones));
  }
  for (; at < batch->count; at += lanes)
    total = vector_add(total, vector_count_bits(accepted_with(batch, digit, at)));
  return total;
}

/* A flipped cube with n occupied faces changes the area by 6 - 2 n. */
static void tally_batch(const Batch *batch, CubeTally *tally) {
  Vector faces = vector_add(vector_left(count_accepted(batch, 2), 1), count_accepted(batch, 1));
  faces = vector_add(vector_left(faces, 1), count_accepted(batch, 0));
  uint64_t both = vector_sum(faces | vector_left(count_accepted(batch, 3), 32));
  int64_t taken = (int64_t)(both >> 32);
  tally->taken += taken;
  tally->area += 6 * taken - 2 * (int64_t)(both & UINT32_MAX);
}

SPECIALISED void run_batch(Work *work, Shape shape) {
  for (int i = 0; i < work->strip_count; i++)
    strip_count(&work->strips[i], work->plane, shape, &work->batch);
  batch_close(&work->batch);
  decide(&work->batch, &work->generator, work->pass->odds);
  for (int i = 0; i < work->strip_count; i++)
    strip_flip(&work->strips[i], work->plane, shape, &work->batch);
}

SPECIALISED void run_oriented(Work *work, bool folded) {
  const int *axis = work->pass->orientation->axis;
  if (axis[0] != AXIS_BIT)
    run_batch(work, (Shape){false, true, folded});
  else if (axis[1] != AXIS_LANE)
    run_batch(work, (Shape){true, false, folded});
  else
    run_batch(work, (Shape){true, true, folded});
}

static void flush(Work *work) {
  if (2 * work->field->block->extent[AXIS_BIT] <= 64)
    run_oriented(work, true);
  else
    run_oriented(work, false);
  tally_batch(&work->batch, work->tally);
  work->batch.count = work->strip_count = work->pair_count = 0;
}

/* From layer x of an axis other than the bit axis to the next, in words. */
SPECIALISED ptrdiff_t step_up(const Block *block, int axis, int x) {
  bool wraps = x + 1 == block->extent[axis] && !block_is_cut(block, axis);
  return block->stride[axis] * (wraps ? -x : 1);
}

/* Where a strip starts; `row` is the first of its group, which may lie before the box. */
typedef struct {
  int word, lane, row, slab;
  uint32_t item;
} Corner;

SPECIALISED int add_pairs(Work *work, Corner corner, int fold) {
  const Block *block = work->field->block;
  const CubePass *pass = work->pass;
  const int *axis = pass->orientation->axis;
  int low = pass->box.low[AXIS_ROW],
      high = min_int(pass->box.high[AXIS_ROW], corner.row + 2 * fold);
  uint64_t active = bits_range(corner.word, pass->box.low[AXIS_BIT], pass->box.high[AXIS_BIT]);
  uint64_t *origin = work->field->words + block_row(block, 0, corner.slab, low, corner.word) +
                     (corner.lane - block->box.low[AXIS_LANE]);
  ptrdiff_t next_slab = step_up(block, AXIS_SLAB, corner.slab);
  bool along_rows = axis[1] == AXIS_ROW || axis[2] == AXIS_ROW;
  Pair *first = &work->pairs[work->pair_count], *pair = first;
  for (int i = max_int(0, low - corner.row) / 2; corner.row + 2 * i < high; i++, pair++) {
    pair->parity = (pass->parity + corner.lane + corner.row + corner.slab) & 1;
    pair->shift = i * block->extent[AXIS_BIT];
    for (int side = 0; side < 2; side++) {
      int wanted = corner.row + 2 * i + side, row = min_int(max_int(wanted, low), high - 1);
      pair->row[side] = origin + (row - low) * block->stride[AXIS_ROW];
      pair->active[side] = row == wanted ? active : 0;
      pair->outer[0][side] = along_rows ? step_up(block, AXIS_ROW, row) : next_slab;
      pair->outer[1][side] = next_slab;
    }
  }
  return (int)(pair - first);
}

SPECIALISED void add_strip(Work *work, Corner corner, int lanes, int fold) {
  const Block *block = work->field->block;
  if (work->batch.count + lanes > BATCH || work->pair_count >= MAX_STRIPS)
    flush(work);
  int word = corner.word - block->first_word, last = block->words - 1;
  bool wraps = word == last && !block_is_cut(block, AXIS_BIT);
  Strip *strip = &work->strips[work->strip_count++];
  *strip = (Strip){.pairs = &work->pairs[work->pair_count],
                   .pair_count = add_pairs(work, corner, fold),
                   .lanes = lanes,
                   .at = work->batch.count,
                   .top = word == last ? (block->box.high[AXIS_BIT] - 1) % 64 : 63,
                   .next_word = block->stride[AXIS_BIT] * (wraps ? -last : 1),
                   .next_lane = step_up(block, AXIS_LANE, corner.lane + lanes - 1),
                   .item = corner.item};
  work->pair_count += strip->pair_count;
  work->batch.count += lanes;
}

static int64_t cubes_in(const CubePass *pass) {
  int64_t volume = 1;
  int corner = pass->parity;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    volume *= pass->box.high[axis] - pass->box.low[axis];
    corner += pass->box.low[axis];
  }
  return (volume + 1 - corner % 2) / 2;
}

static void flip_cubes(Field *field, const CubePass *pass, CubeTally *tally) {
  const Block *block = field->block;
  const int *low = pass->box.low, *high = pass->box.high;
  Work work;
  work.generator = generator_make(&pass->stream);
  work.field = field;
  work.pass = pass;
  work.tally = tally;
  work.batch.count = work.strip_count = work.pair_count = 0;
  for (int i = 0; i < 3; i++)
    work.plane[i] = pass->orientation->face[i] * block->plane_stride;

  int fold = kernel_fold(block), rows = 2 * fold;
  int first_group = low[AXIS_ROW] == pass->first_row ? 0 : (low[AXIS_ROW] - pass->first_row) / rows;
  int64_t groups = high[AXIS_SLAB] > 1 ? (block->extent[AXIS_ROW] + rows - 1) / rows : 0;
  int64_t words = (block->extent[AXIS_BIT] + 63) / 64;
  for (int slab = low[AXIS_SLAB]; slab < high[AXIS_SLAB]; slab++)
    for (int group = first_group; pass->first_row + group * rows < high[AXIS_ROW]; group++)
      for (int word = low[AXIS_BIT] / 64; 64 * word < high[AXIS_BIT]; word++)
        for (int lane = low[AXIS_LANE]; lane < high[AXIS_LANE]; lane += BATCH) {
          int64_t item = ((slab * groups + group) * words + word) * block->extent[AXIS_LANE] + lane;
          Corner corner = {word, lane, pass->first_row + group * rows, slab, (uint32_t)item};
          add_strip(&work, corner, min_int(BATCH, high[AXIS_LANE] - lane), fold);
        }
  flush(&work);
  tally->tried += cubes_in(pass);
}
