#include "z2surf/snake/slab.h"

Slab slab_make(const Geometry *geometry, int ranks, int rank) {
  int64_t length = geometry->extent[0], pairs = length / 2;
  int low = (int)(2 * (pairs * rank / ranks));
  int high = (int)(rank + 1 == ranks ? length : 2 * (pairs * (rank + 1) / ranks));
  Slab slab = {rank,
               ranks,
               low,
               high - low,
               .components = geometry->dimension == 3 ? 1 : 6,
               .places = 1,
               .first = ranks > 1};
  for (int i = 0; i < MAX_ACROSS; i++)
    slab.places *= slab.extent[i] = i + 1 < geometry->dimension ? geometry->extent[i + 1] : 1;
  slab.pitch = slab.layers + 2 * slab.first;
  slab.pitch += slab.pitch % 8 == 0; /* or neighbouring columns would share few sets of a cache */
  return slab;
}

int32_t slab_place(const Slab *slab, const int x[MAX_ACROSS]) {
  int32_t place = 0;
  for (int i = 0; i < MAX_ACROSS; i++)
    place = place * slab->extent[i] + (x[i] % slab->extent[i] + slab->extent[i]) % slab->extent[i];
  return place;
}

int32_t slab_neighbour(const Slab *slab, int32_t place, int i, int step) {
  int x[MAX_ACROSS] = {place / slab->extent[2] / slab->extent[1], place / slab->extent[2], place};
  x[i] += step;
  return slab_place(slab, x);
}

Lanes station_lanes(const Station *station, int bank) {
  Lanes lanes = {{0}};
  int first = station->first_lane - bank * LANES, end = first + station->lanes;
  for (int w = 0; w < LANE_WORDS; w++)
    if (first < 64 * (w + 1) && end > 64 * w)
      lanes.word[w] = bits_range(w, first, end);
  return lanes;
}
