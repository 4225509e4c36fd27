/* One pass of CF over a region: every orientation and colour in turn, with the halos between.
 * All ranks of a chain must make the same calls. */
#pragma once

#include "z2surf/base/stopwatch.h"
#include "z2surf/cubes/nr_correction.h"
#include "z2surf/lattice/halo.h"

typedef struct {
  const Kernel *kernel;
  Bernoulli odds;
  Halo *halo;
  Stopwatch *stopwatch;
  int orientations;
  Orientation orientation[4];
  int chunk; /* layers of the slowest axis that pass through the cache together */
} Sweeper;

Sweeper sweeper_make(const Block *block, double t, const Kernel *kernel, Halo *halo,
                     Stopwatch *stopwatch);

/* A patch falls into several boxes where it crosses the lattice's boundary. */
typedef struct {
  bool whole;
  int count;
  Box box[1 << MAX_ACROSS];
} Region;

Region region_whole(const Block *block);

/* The columns within width / 2 of line u, on a block that is the whole lattice. */
void region_around(const Block *block, const Lines *lines, int width, Region *region);

typedef struct {
  Seed seed;
  int64_t step;
  int purpose; /* 0, PURPOSE_WARM_UP or PURPOSE_HOT_START */
  const Region *region;
  NrCorrection *correction; /* NULL for the plain weight */
} Sweep;

void sweep_run(const Sweeper *sweeper, const Sweep *sweep, Field *field, CubeTally *tally);

/* A pass over region_around() in place of the sweep's region. Small patches take a way with much
 * less to set up, and with other random numbers. */
void sweep_patch(const Sweeper *sweeper, const Sweep *sweep, const Lines *lines, int width,
                 Field *field, CubeTally *tally);
