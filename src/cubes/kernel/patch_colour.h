/* One colour of CF on the copy of a patch. */
#pragma once

#include "patch_copy.h"

/* One word of one group, in all lanes. */
typedef struct {
  Cell *cells;
  Cell *next_word, *next_group, *next_sheet;
  int sheet;
  int bits;          /* that hold cubes */
  int top;           /* a column's last bit in this word, */
  uint64_t tops;     /* and that bit of each column */
  bool at_seam;      /* whether the cube above that bit has the same parity */
  int last_pair;     /* its first bit */
  uint64_t coloured; /* the bits that take part in this colour */
} Stripe;

SPECIALISED Stripe stripe_at(const Patch *patch, int sheet, int group, int word, int colour) {
  const Form form = patch->form;
  bool last = word == form.words - 1;
  int top = last ? patch->length - 1 - 64 * word : 63;
  int last_pair = (patch_pairs(patch, group) - 1) * patch->length;
  Stripe stripe = {.cells = patch_cells(patch, sheet, group, word),
                   .next_word = patch_cells(patch, sheet, group, last ? 0 : word + 1),
                   .next_group = patch_cells(patch, sheet, group + 1, word),
                   .next_sheet = patch_cells(patch, sheet + form_crosses_sheets(form), group, word),
                   .sheet = sheet,
                   .bits = last_pair + top + 1,
                   .top = top,
                   .tops = patch->bottoms << top,
                   .at_seam = form.seam && last,
                   .last_pair = last_pair};
  uint64_t seam = stripe.at_seam && form.along_bits ? stripe.tops : 0;
  stripe.coloured = UINT64_MAX >> (64 - stripe.bits) & (colour < 2 ? ~seam : seam);
  return stripe;
}

/* The upper face of a cube is the lower face of one with the other parity. */
SPECIALISED Proposals count_cell(const Patch *patch, const Stripe *stripe, int vector, int parity) {
  const Form form = patch->form;
  const Cell *cell = stripe->cells + vector;
  const int other = 1 - parity;
  Vector face[6];
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++) {
    face[i] = cell->face[i][parity];
    if (form.along_bits && i == 0) {
      Vector beyond = stripe->next_word[vector].face[0][stripe->at_seam ? parity : other];
      face[3] = vector_select(vector_of(stripe->tops), vector_left(beyond, stripe->top),
                              vector_right(cell->face[0][other], 1));
    } else if (form.along_lanes && i == form.along_bits) {
      bool goes_on = form_fills_vectors(form) || vector + 1 < patch->vectors;
      face[3 + i] = vector_advance(cell->face[i][other], cell[goes_on].face[i][other]);
    } else {
      face[3 + i] = stripe->next_sheet[vector].face[i][other];
    }
  }
  /* Both cubes of a pair have the face between its rows. */
  Vector above = stripe->next_group[vector].face[2][0];
  if (form.fold > 1)
    above = vector_right(cell->face[2][0], patch->length) | vector_left(above, stripe->last_pair);
  face[2] = cell->face[2][1];
  face[5] =
      vector_select(patch_even_rows(patch, stripe->sheet, vector, parity), cell->face[2][0], above);
  Vector active = vector_of(stripe->coloured);
  if (!form_fills_vectors(form))
    active &= vector_first_lanes(min_int(VECTOR_LANES, form.width - vector * VECTOR_LANES));
  return proposals_of(face, active);
}

SPECIALISED void flip_cell(const Patch *patch, const Stripe *stripe, int vector, int parity,
                           Vector flips, Vector before) {
  const Form form = patch->form;
  Cell *cell = stripe->cells + vector;
  const int other = 1 - parity;
#pragma GCC unroll 2
  for (int i = 0; i < 2; i++) {
    cell->face[i][parity] ^= flips;
    if (form.along_bits && i == 0) {
      Vector tops = flips & vector_of(stripe->tops), rest = flips ^ tops;
      cell->face[0][other] ^= vector_add(rest, rest);
      stripe->next_word[vector].face[0][stripe->at_seam ? parity : other] ^=
          vector_right(tops, stripe->top);
    } else if (form.along_lanes && i == form.along_bits) {
      cell->face[i][other] ^= vector_delay(flips, before);
    } else {
      stripe->next_sheet[vector].face[i][other] ^= flips;
    }
  }
  Vector even = flips & patch_even_rows(patch, stripe->sheet, vector, parity), odd = flips ^ even;
  if (form.fold > 1) {
    even ^= vector_left(odd & vector_of(~(UINT64_MAX << stripe->last_pair)), patch->length);
    odd = vector_right(odd, stripe->last_pair);
  }
  cell->face[2][0] ^= even;
  cell->face[2][1] ^= flips;
  stripe->next_group[vector].face[2][0] ^= odd;
}

/* By lane: the cubes that flipped, and the occupied faces that they had. */
typedef struct {
  Vector cubes, faces;
} Sums;

/* Decides the cubes of a stripe, whose numbers within their lanes start at `number`. */
SPECIALISED void decide_stripe(const Patch *patch, const Stripe *stripe, int parity,
                               const Outcomes *outcomes, unsigned number, Sums *sums) {
  const int shift = (int)(number % 64), width = patch->form.width;
  for (int vector = 0; vector < patch->vectors; vector++) {
    Vector outcome[BERNOULLI_CLASSES];
    ptrdiff_t item = (int)(number / 64) * width + vector * VECTOR_LANES;
#pragma GCC unroll 3
    for (int kind = 0; kind < BERNOULLI_CLASSES; kind++)
      outcome[kind] = vector_right(vector_load(outcomes->of_class[kind] + item), shift);
    if (shift + stripe->bits > 64) {
#pragma GCC unroll 3
      for (int kind = 0; kind < BERNOULLI_CLASSES; kind++)
        outcome[kind] |=
            vector_left(vector_load(outcomes->of_class[kind] + item + width), 64 - shift);
    }
    Proposals proposals = count_cell(patch, stripe, vector, parity);
    const Vector *filled = proposals.filled;
    Vector flips = vector_select(filled[1], filled[0] | outcome[2],
                                 vector_select(filled[0], outcome[1], outcome[0]));
    stripe->cells[vector].flips = flips = (flips | filled[2]) & proposals.active;

    Vector faces = vector_count_parts(flips & filled[2]);
    faces = vector_add(vector_add(faces, faces), vector_count_parts(flips & filled[1]));
    faces = vector_add(vector_add(faces, faces), vector_count_parts(flips & filled[0]));
    sums->faces = vector_add(sums->faces, vector_sum_parts(faces));
    sums->cubes = vector_add(sums->cubes, vector_count_bits(flips));
  }
}

SPECIALISED void flip_stripe(const Patch *patch, const Stripe *stripe, int parity) {
  const Form form = patch->form;
  Vector before = vector_of(0);
  for (int vector = 0; vector < patch->vectors; vector++) {
    Vector flips = stripe->cells[vector].flips;
    flip_cell(patch, stripe, vector, parity, flips, before);
    before = flips;
  }
  if (form.along_lanes && form_fills_vectors(form))
    stripe->cells[patch->vectors].face[form.along_bits][1 - parity] ^=
        vector_delay(vector_of(0), before);
}

/* All decisions come first: with the flips between them, each would wait for the one before. */
SPECIALISED void flip_colour(const Patch *patch, int colour, const Outcomes *outcomes, Sums *sums) {
  const Form form = patch->form;
  const int parity = colour & 1, first_word = colour < 2 ? 0 : form.words - 1;
#pragma GCC unroll 2
  for (int flipping = 0; flipping < 2; flipping++)
    for (int sheet = 0; sheet < form.sheets; sheet++)
      for (int group = 0; group < patch->groups; group++)
        for (int word = first_word; word < form.words; word++) {
          Stripe stripe = stripe_at(patch, sheet, group, word, colour);
          int pair = (parity * form.sheets + sheet) * (form.width / 2) + group * form.fold;
          if (flipping)
            flip_stripe(patch, &stripe, parity);
          else
            decide_stripe(patch, &stripe, parity, outcomes,
                          (unsigned)(pair * patch->length + 64 * word), sums);
        }
}
