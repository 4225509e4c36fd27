/* The counts k of the ladders in a window, which ranks sum on their coordinator. Nothing here
 * communicates. */
#pragma once

#include "z2surf/lattice/field.h"
#include "z2surf/worm/window.h"

/* The k-field of a window: its ladders, with those that lead out of it, in one array. The ladder
 * from x towards direction mu has the index link[mu] + the sum of offset[nu][x[nu]]. */
typedef struct {
  Window window;
  int count;
  int64_t link[MAX_DIMENSION], *offset[MAX_DIMENSION];
  uint16_t *k;
  uint64_t *flipped; /* a bit a ladder: flipped an odd number of times */
} KField;

/* The most ladders that a window of this model can have. */
int kfield_capacity(const Model *model);

/* Its k and flipped arrays are the caller's to set, since they travel inside messages. */
KField kfield_create(const Geometry *geometry);
void kfield_destroy(KField *kfield);

/* Lays the array out for a window, and fills k with this block's share and then with zeros up to a
 * multiple of four. */
void kfield_count(KField *kfield, const Window *window, const Field *field);

/* Flips this block's part of the flipped ladders, ghost copies included. */
void kfield_apply(const KField *kfield, Field *field);
