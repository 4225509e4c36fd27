/* Seeded choices for property tests. */
#pragma once

#include "z2surf/base/bits.h"
#include "z2surf/lattice/geometry.h"

typedef struct {
  uint64_t count;
} Seeded;

static inline uint64_t seeded_word(Seeded *random) {
  return bits_hash(0, random->count++);
}

static inline int seeded_below(Seeded *random, int count) {
  return (int)(seeded_word(random) % (uint64_t)count);
}

/* Mostly short extents, odd ones too, with some around the ends of vectors and words. */
static inline Geometry seeded_geometry(Seeded *random, int dimension, int64_t most_sites) {
  static const int longer[] = {16, 17, 24, 31, 32, 33, 63, 64, 65, 66, 128, 130, 193, 300};
  for (;;) {
    Geometry geometry = {.dimension = dimension};
    for (int mu = 0; mu < dimension; mu++)
      geometry.extent[mu] = seeded_below(random, 3)
                                ? 2 + seeded_below(random, 9)
                                : longer[seeded_below(random, sizeof longer / sizeof *longer)];
    if (geometry_sites(&geometry) <= most_sites)
      return geometry;
  }
}
