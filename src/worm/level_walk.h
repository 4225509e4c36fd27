/* The PS steps of lines that move in levels. */
#pragma once

#include "walker.h"

/* What the steps need beyond a Walker, shared by all replicas. */
typedef struct {
  const Families *families;
  double log_t;
  double *odds; /* room for MAX_MOVES links of levels + 1 numbers */
} Levels;

/* Adds what the ladders at line u show to the walk's rises. */
void level_walk_observe(const Levels *levels, const Walker *walker);

/* Like shift_loop(): steps until they are used up or the vacuum is reached, but at least one. */
void level_walk(const Levels *levels, Walker *walker);
