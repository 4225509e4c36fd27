/* The part of the plane across the lines in which u moves during one round, and its k-field.
 * Nothing here communicates. */
#pragma once

#include "z2surf/field.h"
#include "z2surf/lines.h"
#include "z2surf/stream.h"

/* By lattice direction: `width` layers from `low` on, periodically. A window as wide as the
 * lattice has no edge, and low = 0. Along the lines the width is 1. */
typedef struct {
  int direction; /* of the lines */
  int low[MAX_DIMENSION], width[MAX_DIMENSION];
} Window;

Window window_whole(const Geometry *geometry, int direction);

/* With u = v, proposes a direction for the pair and accepts it with min(1, L / L'), which gives
 * every position in every direction the same weight. `word` is random. */
int window_turn(const Geometry *geometry, int direction, uint64_t word);

/* Puts the pair, u = v, anywhere in the window. `word` is random. */
void window_relocate(const Geometry *geometry, const Window *window, uint64_t word, Lines *lines);

/* Opens a round's PS steps. In the vacuum it first moves the pair anywhere on the lattice. Then
 * it draws the window uniformly among those that hold u: any two positions in a window draw it
 * with the same probability, so steps that stay inside keep detailed balance. */
Window window_draw(const Model *model, const Stream *stream, Lines *lines);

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
