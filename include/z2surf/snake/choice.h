/* What the snake chooses for a new run. A later release may choose otherwise, since a run stores
 * what it started with: so no chain may read this. */
#pragma once

#include "z2surf/snake/stations.h"

/* What a run is for. */
typedef struct {
  enum { AIM_ENERGY, AIM_ROWS, AIM_AXIS, AIM_VACUUM } kind;
  int first, last;       /* the distances that it needs; of the energy, a given plateau's or 0 */
  double relative_error; /* or 0 */
} Aim;

/* Sets the members of the model's SnakeChoice, and its levels, except where they are `given`. Then
 * the banks are too few only if the stations cannot be had at all. */
typedef struct {
  bool banks, focus, rows, witness, energy, tail, levels;
} Given;
void snake_choose(Model *model, const Aim *aim, const Given *given);

/* Iterations, before any doubling. */
int64_t snake_thermalization(const Model *model);

/* The relative error of the energy down to which the first row of the focus is probably far
 * enough. */
double snake_best_error(const Model *model);
