/* A measurement: one file that declares blocks of columns and adds to them. catalogue.def lists
 * them all. A measurement only looks: the chain is the same with it and without. */
#pragma once

#include "z2surf/snake/snake.h"
#include "z2surf/surface/state.h"
#include "z2surf/worm/worm.h"

/* What the coordinator knows after a round. */
typedef struct {
  const Model *model;
  const State *state;
  int64_t area, plaquettes; /* the occupied ones, and all that were looked at */
  CubeTally cubes;

  /* With a worm; NULL without. */
  const Walk *walk;
  bool round_trip; /* whether the lines have just returned to the vacuum from the far end */
  const Families *families;
  const Weights *weights;
  const double *visits; /* by separation, in the open bin */

  /* With the snake; NULL without. */
  const SnakeRound *snake;
  const double *ladder_counts, *log_ratios; /* see ratios.h: of the open bin, and ln c by link */

  /* Without lines, a round is one visit to the vacuum, shared evenly by the sectors in this mask.
   */
  uint64_t sectors;
  bool sector_changed;
} Round;

/* Where a measurement's blocks lie in the open bins, in the order in which it declared them. */
typedef double *const *Sums;

/* All but `declare` may be NULL. Nothing is measured during thermalisation. */
typedef struct {
  /* Adds its blocks, or none if the model has no such measurement. */
  void (*declare)(const Model *model, Layout *layout);

  /* On the coordinator, after each round. */
  void (*add)(const Round *round, Sums sums);

  /* On every rank, after the last round of each iteration: counts on the rank's block of the field,
   * one integer for each column. The ranks' counts are summed into the open bins, so those do not
   * depend on the grid. Ghost layers may be stale. */
  void (*count)(const Model *model, const State *state, int64_t *const *counts);

  /* On the coordinator, whenever the open bin is closed or stored: brings up to date what is too
   * costly to add each round. It may be called any number of times. */
  void (*complete)(const Round *round, Sums sums, Sums log_scales);

  /* On the coordinator, whenever the weights of the chain have changed. */
  void (*scale)(const Round *round, Sums log_scales);
} Measurement;

#define MEASUREMENT(name) extern const Measurement name##_measurement;
#include "z2surf/catalogue.def"
#undef MEASUREMENT

/* Those of the catalogue, and then NULL. */
extern const Measurement *const all_measurements[];
