#include "z2surf/lattice/geometry.h"

#include <stdio.h>

#include "z2surf/base/minmax.h"

int64_t geometry_sites(const Geometry *geometry) {
  int64_t sites = 1;
  for (int mu = 0; mu < geometry->dimension; mu++)
    sites *= geometry->extent[mu];
  return sites;
}

int geometry_planes(const Geometry *geometry) {
  return geometry->dimension * (geometry->dimension - 1) / 2;
}

int64_t geometry_plaquettes(const Geometry *geometry) {
  return geometry_sites(geometry) * geometry_planes(geometry);
}

int64_t geometry_cubes(const Geometry *geometry) {
  return geometry_plaquettes(geometry) * (geometry->dimension - 2) / 3;
}

int geometry_plane(const Geometry *geometry, int mu, int nu) {
  int low = min_int(mu, nu), high = mu + nu - low;
  return low * (2 * geometry->dimension - low - 1) / 2 + high - low - 1;
}

PlaneNames geometry_plane_names(const Geometry *geometry, unsigned planes, const char *separator) {
  PlaneNames names = {""};
  size_t used = 0;
  for (int mu = 0; mu < geometry->dimension; mu++)
    for (int nu = mu + 1; nu < geometry->dimension; nu++)
      if (planes >> geometry_plane(geometry, mu, nu) & 1)
        used += (size_t)snprintf(names.text + used, sizeof names.text - used, "%s%d%d",
                                 used ? separator : "", mu, nu);
  return names;
}

/* The relative cost of a site when bits and lanes run along these extents. Integers, so that the
 * choice is the same on every machine. */
static int64_t packing_cost(int64_t bits, int64_t lanes) {
  const int64_t unit = 1024;
  int64_t word_share = unit * ((bits + 63) / 64 * 64) / bits;
  int64_t lane_share = unit * ((lanes + 7) / 8 * 8) / lanes;
  /* Short columns share a word of random bits, but are still loaded and stored one by one. */
  int64_t random = bits <= 32 ? unit * 64 / (64 / bits * bits) : word_share;
  int64_t cost = 3 * random + word_share * lane_share / unit;
  return bits % 2 ? cost + cost / 2 : cost; /* the seam of an odd extent needs its own passes */
}

Packing geometry_packing(const Geometry *geometry, bool along_zero) {
  int best_bit = 0, best_lane = 1;
  int64_t best = INT64_MAX;
  for (int bit = 0; bit < (along_zero ? 1 : geometry->dimension); bit++)
    for (int lane = 0; lane < geometry->dimension; lane++) {
      int64_t cost = packing_cost(geometry->extent[bit], geometry->extent[lane]);
      if (lane != bit && cost < best) {
        best = cost;
        best_bit = bit;
        best_lane = lane;
      }
    }
  Packing packing = {{best_bit, best_lane}};
  for (int mu = 0, axis = AXIS_ROW; mu < MAX_DIMENSION; mu++)
    if (mu != best_bit && mu != best_lane)
      packing.direction[axis++] = mu;
  return packing;
}
