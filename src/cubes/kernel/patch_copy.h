/* A patch's plaquettes, copied into the form in which its cubes are flipped.
 *
 * kernel.h defines pairs and sheets. Here a row is a layer of the paired axis. A group is the
 * pairs that lie side by side in a word: several if columns are short, else one. */
#pragma once

#include "flips.h"

/* What the code is specialised for. Cubes that lack the bits or the lanes reach across sheets. */
typedef struct {
  bool along_bits, along_lanes;
  int width, sheets;
  int words; /* of a column */
  int fold;  /* pairs in a full group */
  bool seam;
} Form;

/* The lower faces of one vector of cubes, by the axes of the orientation. Across the first two,
 * index 0 and 1 are the cubes' parity; across the rows, they are the even and the odd row. */
typedef struct {
  Vector face[3][2];
  Vector flips;
} Cell;

/* The layers of a periodic axis, from the corner on. */
typedef struct {
  ptrdiff_t stride, wrap;
  int split; /* layers before the lattice's boundary */
} Layers;

typedef struct {
  Form form;
  int length, groups, vectors;
  uint64_t column, bottoms; /* the bits of a short column, and the first bit of each or of more */
  uint64_t *corner;
  ptrdiff_t plane[3], word_stride;
  Layers lanes, sheets;
  const ptrdiff_t *rows; /* their offsets, with the row after the last */
  Cell *cells; /* with a further vector, group and sheet for the last cubes' upper faces */
} Patch;

SPECIALISED bool form_crosses_sheets(Form form) {
  return !form.along_bits || !form.along_lanes;
}

SPECIALISED int form_groups(Form form) {
  return (form.width / 2 + form.fold - 1) / form.fold;
}

SPECIALISED int form_vectors(Form form) {
  return (form.width + VECTOR_LANES - 1) / VECTOR_LANES;
}

/* Whether the lane after the last begins a further vector. */
SPECIALISED bool form_fills_vectors(Form form) {
  return form.width % VECTOR_LANES == 0;
}

SPECIALISED int form_cells(Form form) {
  return (form.sheets + form_crosses_sheets(form)) * (form_groups(form) + 1) * form.words *
         (form_vectors(form) + 1);
}

/* The first of the cells along the lanes. */
SPECIALISED Cell *patch_cells(const Patch *patch, int sheet, int group, int word) {
  return patch->cells +
         (ptrdiff_t)((sheet * (patch->groups + 1) + group) * patch->form.words + word) *
             (patch->vectors + 1);
}

SPECIALISED int patch_pairs(const Patch *patch, int group) {
  return min_int(patch->form.fold, patch->form.width / 2 - group * patch->form.fold);
}

/* The bits at which the cube of the even row has this parity. */
SPECIALISED Vector patch_even_rows(const Patch *patch, int sheet, int vector, int parity) {
  uint64_t even = patch->form.seam ? patch->bottoms * (EVEN_BITS & patch->column) : EVEN_BITS;
  return checkerboard((sheet + vector * VECTOR_LANES + parity) & 1) ^ vector_of(EVEN_BITS ^ even);
}

SPECIALISED Layers layers_of(const Block *block, const PatchPass *pass, int axis) {
  return (Layers){block->stride[axis], block->stride[axis] * block->extent[axis],
                  block->extent[axis] - pass->corner[axis]};
}

SPECIALISED ptrdiff_t layers_offset(Layers layers, int layer) {
  return layer * layers.stride - (layer < layers.split ? 0 : layers.wrap);
}

SPECIALISED Patch patch_make(const Field *field, const PatchPass *pass, Form form, Cell *cells,
                             ptrdiff_t *rows) {
  const Block *block = field->block;
  int length = block->extent[AXIS_BIT],
      paired = form.sheets > 1 ? pass->orientation->axis[2] : AXIS_ROW;
  Patch patch = {
      .form = form,
      .length = length,
      .groups = form_groups(form),
      .vectors = form_vectors(form),
      .column = form.fold > 1 ? UINT64_MAX >> (64 - length) : UINT64_MAX,
      .corner = field->words + pass->corner[AXIS_LANE] +
                pass->corner[AXIS_ROW] * block->stride[AXIS_ROW] +
                pass->corner[AXIS_SLAB] * block->stride[AXIS_SLAB],
      .word_stride = block->stride[AXIS_BIT],
      .lanes = {1, block->extent[AXIS_LANE], block->extent[AXIS_LANE] - pass->corner[AXIS_LANE]},
      .rows = rows,
      .sheets = layers_of(block, pass, AXIS_ROW + AXIS_SLAB - paired),
      .cells = cells};
  ASSUME(patch.lanes.split > 0 && patch.sheets.split > 0);
  const Layers layers = layers_of(block, pass, paired);
  ptrdiff_t offset = 0;
  for (int row = 0; row <= form.width; row++, offset += layers.stride)
    rows[row] = offset - (layers.wrap & -(ptrdiff_t)(row >= layers.split));
  patch.bottoms = 1;
  for (int pairs = 1; pairs < form.fold; pairs *= 2)
    patch.bottoms |= patch.bottoms << pairs * length;
#pragma GCC unroll 3
  for (int i = 0; i < 3; i++)
    patch.plane[i] = pass->orientation->face[i] * block->plane_stride;
  return patch;
}

/* The lanes of one vector in the field: all of them side by side, only the first, or any that
 * the patch and the lattice's boundary leave. */
typedef enum { SPAN_WHOLE, SPAN_FIRST, SPAN_BROKEN } SpanKind;

typedef struct {
  SpanKind kind;
  ptrdiff_t wrap;
  Vector before, after; /* of a broken one: its lanes on each side of the boundary */
} Span;

SPECIALISED Vector span_load(Span span, const uint64_t *words) {
  if (span.kind == SPAN_BROKEN)
    return vector_select(span.before, vector_load(words), vector_load(words - span.wrap));
  return span.kind == SPAN_WHOLE ? vector_load(words) : vector_of(*words);
}

SPECIALISED void span_store(Span span, uint64_t *words, Vector v) {
  if (span.kind == SPAN_WHOLE) {
    vector_store(words, v);
  } else if (span.kind == SPAN_FIRST) {
    *words = vector_first(v);
  } else {
    vector_store(words, vector_select(span.before, v, vector_load(words)));
    if (span.wrap)
      vector_store(words - span.wrap, vector_select(span.after, v, vector_load(words - span.wrap)));
  }
}

/* Turns two rows into two parities, or back. */
SPECIALISED void swap_where(Vector mask, Vector pair[2]) {
  Vector difference = (pair[0] ^ pair[1]) & mask;
  pair[0] ^= difference;
  pair[1] ^= difference;
}

/* Copies the faces across the axes from `first` to `last` of one cell, in or out. */
SPECIALISED void move_cell(const Patch *patch, Span span, uint64_t *origin, int group,
                           Vector odd_first, int first, int last, bool in, Cell *cell) {
  Vector face[3][2];
#pragma GCC unroll 3
  for (int i = first; i <= last; i++) {
    face[i][0] = in ? vector_of(0) : cell->face[i][0];
    face[i][1] = in ? vector_of(0) : cell->face[i][1];
    if (!in && i < 2)
      swap_where(odd_first, face[i]);
  }
  const int pairs = patch_pairs(patch, group);
  ASSUME(pairs > 0);
  for (int pair = 0; pair < pairs; pair++) {
    int shift = pair * patch->length, row = 2 * (group * patch->form.fold + pair);
#pragma GCC unroll 6
    for (int i = 2 * first; i < 2 * last + 2; i++) {
      uint64_t *words = origin + patch->rows[row + i % 2] + patch->plane[i / 2];
      Vector *own = &face[i / 2][i % 2];
      if (in)
        *own |= vector_left(span_load(span, words), shift);
      else
        span_store(span, words, vector_right(*own, shift) & vector_of(patch->column));
    }
  }
#pragma GCC unroll 3
  for (int i = first; in && i <= last; i++) {
    if (i < 2)
      swap_where(odd_first, face[i]);
    cell->face[i][0] = face[i][0];
    cell->face[i][1] = face[i][1];
  }
}

/* The same for all cells of one vector and sheet, with the row after the last. */
SPECIALISED void move_vector(const Patch *patch, Span span, int sheet, int vector, int first,
                             int last, bool in) {
  Vector odd_first = patch_even_rows(patch, sheet, vector, 1);
  uint64_t *origin = patch->corner + layers_offset(patch->sheets, sheet) +
                     layers_offset(patch->lanes, vector * VECTOR_LANES);
  for (int word = 0; word < patch->form.words; word++, origin += patch->word_stride) {
    for (int group = 0; group < patch->groups; group++)
      move_cell(patch, span, origin, group, odd_first, first, last, in,
                patch_cells(patch, sheet, group, word) + vector);
    if (last < 2)
      continue;
    Vector *face = &patch_cells(patch, sheet, patch->groups, word)[vector].face[2][0];
    uint64_t *words = origin + patch->rows[patch->form.width] + patch->plane[2];
    if (in)
      *face = span_load(span, words);
    else
      span_store(span, words, *face);
  }
}

SPECIALISED void move_sheet(const Patch *patch, int sheet, int first, int last, bool in) {
  const int width = patch->form.width;
  for (int vector = 0; vector < patch->vectors; vector++) {
    int lane = vector * VECTOR_LANES, used = min_int(VECTOR_LANES, width + 1 - lane);
    int room = patch->lanes.split - lane, before = room > 0 ? min_int(room, used) : used;
    if (before == VECTOR_LANES || VECTOR_LANES == 1) {
      move_vector(patch, (Span){.kind = SPAN_WHOLE}, sheet, vector, first, last, in);
    } else {
      Span span = {SPAN_BROKEN, before < used ? patch->lanes.wrap : 0, vector_first_lanes(before),
                   vector_first_lanes(used) & ~vector_first_lanes(before)};
      move_vector(patch, span, sheet, vector, first, last, in);
    }
  }
}

SPECIALISED void move_patch(const Patch *patch, bool in) {
  const Form form = patch->form;
  for (int sheet = 0; sheet < form.sheets; sheet++) {
    move_sheet(patch, sheet, 0, 2, in);
    if (form.along_lanes && form_fills_vectors(form))
      move_vector(patch, (Span){.kind = SPAN_FIRST}, sheet, patch->vectors, form.along_bits,
                  form.along_bits, in);
  }
  if (form_crosses_sheets(form))
    move_sheet(patch, form.sheets, 1, 1, in);
}
