/* The plane in which line u moves, and where its ladders are. */
#pragma once

#include "z2surf/lattice/ladder.h"
#include "z2surf/worm/window.h"

/* Where the ladders are: in a k-field, or in the field, each in one word, a few, or many. */
typedef enum { IN_KFIELD, IN_WORD, IN_FIELD, IN_LONG_FIELD } Source;

/* The plane across lines of one direction, by axis of their family. The ladder from x along axis
 * i is link[i] + the sum of offset[j][x[j]]: a foot or a word in the field, or an index in a
 * k-field. */
typedef struct {
  const Family *family;
  const double *ladder_weight;
  int direction[MAX_ACROSS];
  unsigned wrapping[MAX_ACROSS]; /* the sector's bit for the plane of those ladders */
  Window window;
  Source source;
  Rungs rungs;
  int64_t link[MAX_ACROSS];
  const int64_t *offset[MAX_ACROSS];
  struct MoveTable *table; /* or NULL */
  struct Rows *rows;       /* if steps span a row */
} Plane;

/* For -extent <= x < 2 * extent, without a branch. */
SPECIALISED int wrap(int x, int extent) {
  x += extent & -(x < 0);
  return x - (extent & -(x >= extent));
}
