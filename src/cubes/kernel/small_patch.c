/* CF on a small patch whose columns are one word long. It serves only chains with Philox, whose
 * stored runs fix its use of random bits: it is frozen, and new work goes into patch.c.
 *
 * A round has only a few vectors of cubes, so finding and moving them would cost more than
 * deciding them. The patch is therefore copied once, with its rows already laid side by side as in
 * the words of proposals; all colours work on that copy, and it is written back once. */
#include "flips.h"
#include "tally.h"

/* The copy also has the upper faces of the last lane and row, and a zero after those. */
enum {
  PATCH_GROUPS = SMALL_PATCH_WIDEST / 2 + 2,
  PATCH_VECTORS = SMALL_PATCH_WIDEST / VECTOR_LANES + 2
};

/* The faces across each axis, in the even and the odd rows. */
typedef struct {
  Vector face[3][2];
} Cell;

typedef struct {
  int width, length, fold;
  int groups, vectors;             /* that hold cubes */
  int split;                       /* lanes before the lattice's boundary */
  uint64_t column, tops, groupful; /* the bits of one column, the last of each, and all columns */
  ptrdiff_t plane[3], wrap;
  uint64_t *row[SMALL_PATCH_WIDEST + 1];
} Patch;

/* One vector of a row. Lanes past the lattice's boundary come from the start of the row. */
typedef struct {
  ptrdiff_t offset;
  bool straddles;
  Vector before; /* if so, the lanes before the boundary */
} Span;

SPECIALISED Span span_of(const Patch *patch, int vector) {
  int lane = vector * VECTOR_LANES, room = patch->split - lane;
  bool straddles = room > 0 && lane + VECTOR_LANES > patch->split;
  return (Span){lane - (room > 0 ? 0 : patch->wrap), straddles,
                vector_first_lanes(straddles ? room : VECTOR_LANES)};
}

SPECIALISED Vector span_load(const Patch *patch, Span span, const uint64_t *row) {
  Vector words = vector_load(row + span.offset);
  if (span.straddles)
    words = vector_select(span.before, words, vector_load(row + span.offset - patch->wrap));
  return words;
}

SPECIALISED void span_toggle(const Patch *patch, Span span, uint64_t *row, Vector bits) {
  if (span.straddles) {
    vector_toggle(row + span.offset - patch->wrap, bits & ~span.before);
    bits &= span.before;
  }
  vector_toggle(row + span.offset, bits);
}

/* Copies the planes from `first` to `last` of the cubes' rows in one vector and group into the
 * cell, or toggles those of the cell in the field. */
SPECIALISED void move_cell(const Patch *patch, Span span, int group, int first, int last, bool in,
                           Cell *cell) {
  Cell own = {
      {{vector_of(0), vector_of(0)}, {vector_of(0), vector_of(0)}, {vector_of(0), vector_of(0)}}};
  int row = 2 * group * patch->fold, end = min_int(row + 2 * patch->fold, patch->width);
  for (int shift = 0; row < end; row += 2, shift += patch->length) {
#pragma GCC unroll 6
    for (int i = 2 * first; i < 2 * last + 2; i++) {
      uint64_t *words = patch->row[row + i % 2] + patch->plane[i / 2];
      if (in)
        own.face[i / 2][i % 2] |= vector_left(span_load(patch, span, words), shift);
      else
        span_toggle(patch, span, words,
                    vector_right(cell->face[i / 2][i % 2], shift) & vector_of(patch->column));
    }
  }
  if (in)
    *cell = own;
}

typedef Cell Cells[PATCH_VECTORS][PATCH_GROUPS];

/* The row after the last is even, and has only faces across the rows. */
SPECIALISED void move_last_row(const Patch *patch, Span span, bool in, Cell *cells) {
  int pairs = patch->width / 2 - (patch->groups - 1) * patch->fold;
  bool full = pairs == patch->fold;
  int shift = full ? 0 : pairs * patch->length;
  Vector *face = &cells[patch->groups - !full].face[AXIS_ROW][0];
  uint64_t *words = patch->row[patch->width] + patch->plane[AXIS_ROW];
  if (in) {
    cells[patch->groups].face[AXIS_ROW][0] = vector_of(0);
    *face |= vector_left(span_load(patch, span, words), shift);
  } else {
    span_toggle(patch, span, words, vector_right(*face, shift) & vector_of(patch->column));
  }
}

SPECIALISED void move_patch(const Patch *patch, bool in, Cells cells) {
  for (int vector = 0; vector < patch->vectors; vector++) {
    Span span = span_of(patch, vector);
    for (int group = 0; group < patch->groups; group++)
      move_cell(patch, span, group, AXIS_BIT, AXIS_ROW, in, &cells[vector][group]);
    move_last_row(patch, span, in, cells[vector]);
  }
}

/* The upper faces of the last lane, where they begin a further vector: one word a row. */
SPECIALISED void move_last_lane(const Patch *patch, bool in, uint64_t beyond[PATCH_GROUPS][2]) {
  ptrdiff_t offset =
      patch->plane[AXIS_LANE] + patch->width - (patch->width < patch->split ? 0 : patch->wrap);
  for (int group = 0, row = 0; group < patch->groups; group++) {
    uint64_t even = in ? 0 : beyond[group][0], odd = in ? 0 : beyond[group][1];
    int end = min_int(row + 2 * patch->fold, patch->width);
    for (int shift = 0; row < end; row += 2, shift += patch->length) {
      if (in) {
        even |= patch->row[row][offset] << shift;
        odd |= patch->row[row + 1][offset] << shift;
      } else {
        patch->row[row][offset] ^= even >> shift & patch->column;
        patch->row[row + 1][offset] ^= odd >> shift & patch->column;
      }
    }
    beyond[group][0] = even;
    beyond[group][1] = odd;
  }
}

/* The copy as it was read, and what the colours have changed so far. */
typedef struct {
  Cells start, change;
  uint64_t beyond[PATCH_GROUPS][2], beyond_change[PATCH_GROUPS][2];
} Copy;

SPECIALISED Vector face_now(const Copy *copy, int vector, int group, int axis, int side) {
  return copy->start[vector][group].face[axis][side] ^ copy->change[vector][group].face[axis][side];
}

/* Within each column, every bit takes the one above it, or the one below it. */
SPECIALISED Vector from_above(const Patch *patch, Vector v) {
  return vector_select(vector_of(patch->tops), vector_left(v, patch->length - 1),
                       vector_right(v, 1));
}

SPECIALISED Vector from_below(const Patch *patch, Vector v) {
  Vector tops = v & vector_of(patch->tops);
  return vector_right(tops, patch->length - 1) | vector_left(v ^ tops, 1);
}

/* `first` marks the active cubes of the even rows. */
SPECIALISED Proposals count_cell(const Patch *patch, const Copy *copy, int vector, int group,
                                 Vector first, Vector active) {
  Vector low[3][2], up[3][2];
#pragma GCC unroll 6
  for (int i = 0; i < 6; i++)
    low[i / 2][i % 2] = face_now(copy, vector, group, i / 2, i % 2);
#pragma GCC unroll 2
  for (int side = 0; side < 2; side++) {
    Vector after = vector + 1 < patch->vectors
                       ? face_now(copy, vector + 1, group, AXIS_LANE, side)
                       : vector_of(copy->beyond[group][side] ^ copy->beyond_change[group][side]);
    up[AXIS_BIT][side] = from_above(patch, low[AXIS_BIT][side]);
    up[AXIS_LANE][side] = vector_advance(low[AXIS_LANE][side], after);
  }
  up[AXIS_ROW][0] = low[AXIS_ROW][1];
  up[AXIS_ROW][1] = vector_right(vector_right(low[AXIS_ROW][0], patch->length - 1), 1) |
                    vector_left(face_now(copy, vector, group + 1, AXIS_ROW, 0),
                                (patch->fold - 1) * patch->length);
  Vector face[6];
#pragma GCC unroll 3
  for (int axis = 0; axis < 3; axis++) {
    face[axis] = vector_select(first, low[axis][0], low[axis][1]);
    face[axis + 3] = vector_select(first, up[axis][0], up[axis][1]);
  }
  return proposals_of(face, active);
}

SPECIALISED void flip_cell(const Patch *patch, Copy *copy, int vector, int group, Vector first,
                           Vector flips, Vector before) {
  Cell *cell = &copy->change[vector][group];
  Vector even = flips & first, odd = flips & ~first, delayed = vector_delay(flips, before);
  cell->face[AXIS_BIT][0] ^= even ^ from_below(patch, even);
  cell->face[AXIS_BIT][1] ^= odd ^ from_below(patch, odd);
  cell->face[AXIS_LANE][0] ^= vector_select(first, flips, delayed);
  cell->face[AXIS_LANE][1] ^= vector_select(first, delayed, flips);
  Vector next = vector_left(vector_left(odd, patch->length - 1), 1) & vector_of(patch->groupful);
  cell->face[AXIS_ROW][0] ^= even ^ next;
  cell->face[AXIS_ROW][1] ^= flips;
  cell[1].face[AXIS_ROW][0] ^= vector_right(odd, (patch->fold - 1) * patch->length);
}

/* `even` is the active bits of the even rows in the first lane, `allowed` those of the colour. */
SPECIALISED void flip_colour(const Patch *patch, const PatchPass *pass, Decide *decide, int colour,
                             uint64_t even, uint64_t allowed, Copy *copy, Batch *batch) {
  const Vector pattern = checkerboard(0) ^ vector_of(EVEN_BITS ^ even);
  batch->count = 0;
  for (int group = 0; group < patch->groups; group++) {
    int pairs = min_int(patch->fold, patch->width / 2 - group * patch->fold);
    Vector rows = vector_of(allowed & UINT64_MAX >> (64 - pairs * patch->length)), first = pattern;
    for (int vector = 0; vector < patch->vectors; vector++, batch->count += VECTOR_LANES) {
      int lane = vector * VECTOR_LANES;
      Vector active = rows & vector_first_lanes(min_int(VECTOR_LANES, patch->width - lane));
      batch_put(batch, batch->count, count_cell(patch, copy, vector, group, first, active),
                (uint32_t)((colour * SMALL_PATCH_WIDEST + group) * SMALL_PATCH_WIDEST + lane));
      first = VECTOR_LANES % 2 ? ~first : first;
    }
  }
  decide(batch, &pass->stream, pass->odds);
  const uint64_t *accepted = batch->bits;
  for (int group = 0; group < patch->groups; group++) {
    Vector before = vector_of(0), first = pattern;
    for (int vector = 0; vector < patch->vectors; vector++, accepted += VECTOR_LANES) {
      flip_cell(patch, copy, vector, group, first, vector_load(accepted), before);
      before = vector_load(accepted);
      first = VECTOR_LANES % 2 ? ~first : first;
    }
    /* The last lane of a vector is odd, and is in the patch only if the vector is full. */
    copy->beyond_change[group][0] ^= accepted[-1] & ~even;
    copy->beyond_change[group][1] ^= accepted[-1] & even;
  }
}

/* Returns the even layers of all columns. */
SPECIALISED uint64_t patch_init(Patch *patch, const Field *field, const PatchPass *pass, int width,
                                int fold) {
  const Block *block = field->block;
  int length = block->extent[AXIS_BIT];
  patch->width = width;
  patch->length = length;
  patch->column = UINT64_MAX >> (64 - length);
  uint64_t bottoms = 0;
  for (int pair = 0; pair < fold; pair++)
    bottoms |= UINT64_C(1) << pair * length;
  patch->fold = fold;
  patch->groups = (width / 2 + fold - 1) / fold;
  patch->vectors = (width + VECTOR_LANES - 1) / VECTOR_LANES;
  patch->tops = bottoms << (length - 1);
  patch->groupful = bottoms * patch->column;
  patch->wrap = block->extent[AXIS_LANE];
  patch->split = block->extent[AXIS_LANE] - pass->corner[AXIS_LANE];
  for (int axis = 0; axis < 3; axis++)
    patch->plane[axis] = pass->orientation->face[axis] * block->plane_stride;
  for (int i = 0, row = pass->corner[AXIS_ROW]; i <= width; i++) {
    patch->row[i] = field->words + row * block->stride[AXIS_ROW] + pass->corner[AXIS_LANE];
    row = row + 1 < block->extent[AXIS_ROW] ? row + 1 : 0;
  }
  return bottoms * (EVEN_BITS & patch->column);
}

SPECIALISED void run_patch(Field *field, const PatchPass *pass, int width, int fold, Decide *decide,
                           CubeTally *tally) {
  Patch described;
  uint64_t even = patch_init(&described, field, pass, width, fold);
  const Patch *restrict patch = &described;
  Copy copy;
  move_patch(patch, true, copy.start);
  move_last_lane(patch, true, copy.beyond);
  for (int group = 0; group <= patch->groups; group++) {
    copy.beyond_change[group][0] = copy.beyond_change[group][1] = 0;
    for (int vector = 0; vector < patch->vectors; vector++)
#pragma GCC unroll 6
      for (int i = 0; i < 6; i++)
        copy.change[vector][group].face[i / 2][i % 2] = vector_of(0);
  }

  Batch batch;
  batch.ahead[0] = NULL;
  uint64_t seam = patch->length % 2 ? patch->tops : 0;
  for (int colour = 0; colour < (seam ? 4 : 2); colour++) {
    uint64_t first = (colour + pass->corner[AXIS_LANE] + pass->corner[AXIS_ROW]) % 2 ? ~even : even;
    flip_colour(patch, pass, decide, colour, first, colour < 2 ? ~seam : seam, &copy, &batch);
    tally_batch(&batch, tally);
  }
  move_patch(patch, false, copy.change);
  move_last_lane(patch, false, copy.beyond_change);
  tally->tried += (int64_t)patch->width * patch->width * patch->length;
}

/* With its shape known, the usual width loses all its loops. */
void OF_LAYER(flip_small_patch)(Field *field, const PatchPass *pass, Decide *decide,
                                CubeTally *tally) {
  const int usual = 8;
  int fold = 1, length = field->block->extent[AXIS_BIT];
  while ((fold + 1) * length <= 64 && 2 * fold < pass->width)
    fold++;
  int known = pass->width == usual && VECTOR_LANES >= 4 ? fold : 0;
  if (known == 4)
    run_patch(field, pass, usual, 4, decide, tally);
  else if (known == 3)
    run_patch(field, pass, usual, 3, decide, tally);
  else if (known == 2)
    run_patch(field, pass, usual, 2, decide, tally);
  else
    run_patch(field, pass, pass->width, fold, decide, tally);
}
