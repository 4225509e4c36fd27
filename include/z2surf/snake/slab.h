/* A rank's part of the snake's lattice: some layers across the lines. */
#pragma once

#include "z2surf/snake/stations.h"

/* Only direction 0 is cut, at even layers. Every rank then has an equal share of every patch. */
typedef struct {
  int rank, ranks;
  int low, layers;
  int extent[MAX_ACROSS]; /* across the lines; 1 past the dimension */
  int components;
  int64_t places;
  int64_t pitch; /* from a column to the next */
  int first;     /* the first layer's index in a column: 1 if there are ghost layers, else 0 */
} Slab;

Slab slab_make(const Geometry *geometry, int ranks, int rank);

/* Of any coordinates, taken periodically. */
int32_t slab_place(const Slab *slab, const int x[MAX_ACROSS]);

/* The place that is `step` further along axis i. */
int32_t slab_neighbour(const Slab *slab, int32_t place, int i, int step);

/* In D = 4, the component of the plaquettes between axis i and direction 0, or axis j. */
static inline int ladder_component(int i) {
  return i;
}
static inline int spatial_component(int i, int j) {
  return 2 + i + j;
}

static inline int64_t slab_bank_size(const Slab *slab) {
  return slab->components * slab->places * slab->pitch;
}

/* The lanes of a bank that a station has. */
Lanes station_lanes(const Station *station, int bank);
