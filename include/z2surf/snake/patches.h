/* A round of the snake. The noise has a part from every scale up to the string's length, and the
 * smaller a scale, the faster and cheaper it is. So a round has many steps, each of which sweeps
 * one of some nested boxes round u and then counts the ladders there. The larger a box, the more
 * rarely it comes, and the round ends with the whole lattice. These rules may never change. */
#pragma once

#include "z2surf/snake/stations.h"

enum { MAX_SNAKE_PATCHES = 20, MAX_SNAKE_STEPS = 1024 };

/* The columns of cubes from `low` up to, but not including, `high`, periodically. */
typedef struct {
  int low[MAX_ACROSS], high[MAX_ACROSS];
  int period; /* in steps, a power of two */
} Patch;

typedef struct {
  int count;
  Patch at[MAX_SNAKE_PATCHES]; /* the last is the whole lattice */
  int strings;                 /* the one that holds the strings of the focus */
  int steps;
} Patches;

Patches patches_make(const Stations *stations);

int64_t patch_columns(const Patch *patch);

/* The patch of a step, counted from 0. */
int patches_at(const Patches *patches, int step);

/* The columns that a round sweeps. */
int64_t patches_columns(const Patches *patches);

/* Ladders along the first axis are counted after every step, and the others after every fourth. */
static inline bool step_counts_ladder(int step, int ladder) {
  return ladder < 2 || step % 4 == 3;
}

static inline int patches_ladder_counts(const Patches *patches, int ladder) {
  return ladder < 2 ? patches->steps : patches->steps / 4;
}
