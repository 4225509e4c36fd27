/* One pass of CF over a box: cuts it into strips, and decides them a batch at a time. */
#include "flips.h"
#include "strip.h"
#include "tally.h"

enum { MAX_STRIPS = 32, MAX_FOLD = 32, MAX_PAIRS = MAX_STRIPS + MAX_FOLD };

typedef struct {
  Batch batch;
  Decide *decide;
  Field *field;
  const CubePass *pass;
  CubeTally *tally;
  int strip_count, pair_count;
  Strip strips[MAX_STRIPS];
  Pair pairs[MAX_PAIRS];
} Work;

/* The next batch goes on along long rows, or else starts after the last of the short ones. */
static inline void look_ahead(Work *work) {
  const Strip *last = &work->strips[work->strip_count - 1];
  ASSUME(last->pair_count > 0);
  const Pair *pair = &last->pairs[last->pair_count - 1];
  ptrdiff_t room = work->field->words + work->field->block->plane_stride - pair->row[1];
  bool long_rows = pair->row[1] - pair->row[0] > BATCH;
  const uint64_t *first = pair->row[!long_rows] + last->lanes;
  bool inside = room > 3 * (ptrdiff_t)BATCH && VECTOR_LANES > 1;
  work->batch.ahead[0] = NULL;
  for (ptrdiff_t i = 0; inside && i < 3; i++) {
    work->batch.ahead[2 * i] = first + last->plane[i];
    work->batch.ahead[2 * i + 1] =
        last->plane[i] + (long_rows ? pair->row[1] + last->lanes : first + BATCH);
  }
}

SPECIALISED void finish_batch(Work *work, Shape shape) {
  look_ahead(work);
  work->decide(&work->batch, &work->pass->stream, work->pass->odds);
  tally_batch(&work->batch, work->tally);
  for (int i = 0; i < work->strip_count; i++)
    strip_flip(work->strips[i], shape, &work->batch);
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
  strip->at = work->batch.count;
  strip->item = corner.item;
  describe_pairs(work, corner, fold, strip);
  work->batch.count += (lanes + VECTOR_LANES - 1) / VECTOR_LANES * VECTOR_LANES;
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
        for (int lane = low[AXIS_LANE]; lane < high[AXIS_LANE]; lane += BATCH) {
          int lanes = min_int(BATCH, high[AXIS_LANE] - lane);
          if (work->batch.count + lanes > BATCH || work->pair_count >= MAX_STRIPS)
            finish_batch(work, shape);
          int64_t item = ((slab * groups + group) * words + word) * block->extent[AXIS_LANE] + lane;
          Corner corner = {word, lane, pass->first_row + group * rows, slab, (uint32_t)item};
          strip_count(*add_strip(work, corner, lanes, fold), shape, &work->batch);
        }
  finish_batch(work, shape);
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

void OF_LAYER(flip_cubes)(Field *field, const CubePass *pass, Decide *decide, CubeTally *tally) {
  Work work;
  work.decide = decide;
  work.field = field;
  work.pass = pass;
  work.tally = tally;
  work.batch.count = work.strip_count = work.pair_count = 0;
  if (2 * field->block->extent[AXIS_BIT] <= 64)
    run_oriented(&work, true);
  else
    run_oriented(&work, false);
  tally->tried += cubes_in(pass);
}
