/* The part of the plane across the lines in which u moves during one round.
 * Nothing here communicates. */
#pragma once

#include "z2surf/model/lines.h"
#include "z2surf/random/stream.h"

/* By lattice direction: `width` layers from `low` on, periodically. A window as wide as the
 * lattice has no edge, and low = 0. Along the lines the width is 1. */
typedef struct {
  int direction; /* of the lines */
  int low[MAX_DIMENSION], width[MAX_DIMENSION];
} Window;

enum { WINDOW_WIDEST = 64 };

/* About as far as the line can diffuse in a round. */
int window_width(const Model *model);

/* Whether windows are smaller than the plane across lines of this direction. */
bool window_is_narrow(const Model *model, int direction);

Window window_whole(const Geometry *geometry, int direction);

/* With u = v, proposes a direction for the pair and accepts it with min(1, L / L'), which gives
 * every position in every direction the same weight. Where the plane of weight.wrap wraps, lines
 * along direction 0 have another weight, so no pair turns to or from it. `word` is random. */
int window_turn(const Model *model, const Lines *lines, uint64_t word);

/* Puts the pair, u = v, anywhere in the window. `word` is random. */
void window_relocate(const Geometry *geometry, const Window *window, uint64_t word, Lines *lines);

/* Opens a round's PS steps. In the vacuum it first moves the pair anywhere on the lattice. Then
 * it draws the window uniformly among those that hold u: any two positions in a window draw it
 * with the same probability, so steps that stay inside keep detailed balance. */
Window window_draw(const Model *model, const Stream *stream, Lines *lines);
