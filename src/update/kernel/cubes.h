/* One pass of CF over a box: cuts it into strips, and settles them a ledger at a time. */
#pragma once

#include "strip.h"
#include "tally.h"

enum { MAX_STRIPS = 32, MAX_FOLD = 32, MAX_PAIRS = MAX_STRIPS + MAX_FOLD };

typedef struct {
  Ledger ledger;
  Generator generator;
  Field *field;
  const CubePass *pass;
  CubeTally *tally;
  int strip_count, pair_count;
  uint8_t strip_of[LEDGER / VECTOR_LANES]; /* by vector of the ledger */
  Strip strips[MAX_STRIPS];
  Pair pairs[MAX_PAIRS];
} Work;

/* Cubes of one colour do not affect each other, so the open ones may flip late. */
SPECIALISED void close_ledger(Work *work, Shape shape) {
  Ledger *ledger = &work->ledger;
  tally_ledger(ledger, work->tally);
  Entry entries[SETTLE_ROOM];
  for (int count = SETTLE_ROOM; count == SETTLE_ROOM;) {
    count = list_open(ledger, entries, SETTLE_ROOM);
    int accepted = settle(ledger, &work->generator, work->pass->odds, entries, count);
    for (int i = 0; i < accepted; i++) {
      int word = entries[i] / 64;
      strip_flip_one(&work->strips[work->strip_of[word / VECTOR_LANES]], entries[i], shape);
      work->tally->area += 6 - 2 * class_of(ledger, entries[i]);
    }
    work->tally->taken += accepted;
  }
  ledger_clear(ledger);
  work->strip_count = work->pair_count = 0;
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

SPECIALISED void describe_pairs(Work *work, Corner corner, int fold, Strip *strip) {
  const Block *block = work->field->block;
  const Box *box = &work->pass->box;
  int low = box->low[AXIS_ROW], high = min_int(box->high[AXIS_ROW], corner.row + 2 * fold);
  int skipped = max_int(0, low - corner.row) / 2;
  uint64_t active = bits_range(corner.word, box->low[AXIS_BIT], box->high[AXIS_BIT]);
  uint64_t *origin = work->field->words + block_row(block, 0, corner.slab, low, corner.word) +
                     (corner.lane - block->box.low[AXIS_LANE]);
  ptrdiff_t stride = block->stride[AXIS_ROW], from_last = step_up(block, AXIS_ROW, high - 1);
  Pair *pair = &work->pairs[work->pair_count];
  strip->pairs = pair;
  for (int first = corner.row + 2 * skipped; first < high; first += 2, pair++) {
    int a = max_int(first, low), b = min_int(first + 1, high - 1);
    *pair = (Pair){{origin + (a - low) * stride, origin + (b - low) * stride},
                   {a == first ? active : 0, b > first ? active : 0},
                   {a == high - 1 ? from_last : stride, b == high - 1 ? from_last : stride}};
  }
  strip->pair_count = (int)(pair - strip->pairs);
  strip->length = block->extent[AXIS_BIT];
  strip->shift = skipped * strip->length;
  work->pair_count += strip->pair_count;
}

SPECIALISED const Strip *add_strip(Work *work, Corner corner, int lanes, int fold) {
  const Block *block = work->field->block;
  const Orientation *orientation = work->pass->orientation;
  int word = corner.word - block->first_word, last = block->words - 1;
  bool wraps = word == last && !block_is_cut(block, AXIS_BIT);
  Strip *strip = &work->strips[work->strip_count];
  for (int i = 0; i < 3; i++)
    strip->plane[i] = orientation->face[i] * block->plane_stride;
  strip->next_word = block->stride[AXIS_BIT] * (wraps ? -last : 1);
  strip->next_lane = step_up(block, AXIS_LANE, corner.lane + lanes - 1);
  strip->next_slab = step_up(block, AXIS_SLAB, corner.slab);
  strip->along_rows = orientation->missing != AXIS_ROW;
  strip->parity = (work->pass->parity + corner.lane + corner.row + corner.slab) & 1;
  strip->lanes = lanes;
  strip->top = word == last ? (block->box.high[AXIS_BIT] - 1) & 63 : 63;
  strip->at = work->ledger.count;
  strip->item = corner.item;
  describe_pairs(work, corner, fold, strip);
  for (int lane = 0; lane < lanes; lane += VECTOR_LANES, work->ledger.count += VECTOR_LANES)
    work->strip_of[work->ledger.count / VECTOR_LANES] = (uint8_t)work->strip_count;
  work->strip_count++;
  return strip;
}

SPECIALISED void run_strips(Work *work, Shape shape) {
  const Block *block = work->field->block;
  const CubePass *pass = work->pass;
  const int *low = pass->box.low, *high = pass->box.high;
  int fold = shape.folded ? kernel_fold(block) : 1, rows = 2 * fold;
  int first_group = low[AXIS_ROW] == pass->first_row ? 0 : (low[AXIS_ROW] - pass->first_row) / rows;
  int64_t groups = high[AXIS_SLAB] > 1 ? (block->extent[AXIS_ROW] + rows - 1) / rows : 0;
  int64_t words = (block->extent[AXIS_BIT] + 63) / 64;
  for (int slab = low[AXIS_SLAB]; slab < high[AXIS_SLAB]; slab++)
    for (int group = first_group; pass->first_row + group * rows < high[AXIS_ROW]; group++)
      for (int word = low[AXIS_BIT] / 64; 64 * word < high[AXIS_BIT]; word++)
        for (int lane = low[AXIS_LANE]; lane < high[AXIS_LANE]; lane += LEDGER) {
          int lanes = min_int(LEDGER, high[AXIS_LANE] - lane);
          if (work->ledger.count + lanes > LEDGER || work->pair_count >= MAX_STRIPS)
            close_ledger(work, shape);
          int64_t item = ((slab * groups + group) * words + word) * block->extent[AXIS_LANE] + lane;
          Corner corner = {word, lane, pass->first_row + group * rows, slab, (uint32_t)item};
          strip_run(add_strip(work, corner, lanes, fold), shape, &work->generator, pass->odds,
                    &work->ledger);
        }
  close_ledger(work, shape);
}

SPECIALISED void run_oriented(Work *work, bool folded) {
  int missing = work->pass->orientation->missing;
  if (missing == AXIS_BIT)
    run_strips(work, (Shape){false, true, folded});
  else if (missing == AXIS_LANE)
    run_strips(work, (Shape){true, false, folded});
  else
    run_strips(work, (Shape){true, true, folded});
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
  Work work;
  generator_init(&work.generator, &pass->stream);
  work.field = field;
  work.pass = pass;
  work.tally = tally;
  work.strip_count = work.pair_count = 0;
  ledger_clear(&work.ledger);
  if (2 * field->block->extent[AXIS_BIT] <= 64)
    run_oriented(&work, true);
  else
    run_oriented(&work, false);
  tally->tried += cubes_in(pass);
}
