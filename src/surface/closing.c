/* surface_close_lines(): from another run's surface to one that a chain can start with. */
#include "z2surf/surface/surface.h"

/* Flips the block's plaquettes of a plane within a box, which is by lattice direction. */
static void flip_box(Field *field, int plane, Box box) {
  const Block *block = field->block;
  Box own = block->box;
  for (int axis = 0; axis < block->geometry.dimension; axis++) {
    own.low[axis] = max_int(own.low[axis], box.low[block->packing.direction[axis]]);
    own.high[axis] = min_int(own.high[axis], box.high[block->packing.direction[axis]]);
  }
  int x[MAX_DIMENSION];
  for (x[3] = own.low[3]; x[3] < own.high[3]; x[3]++)
    for (x[2] = own.low[2]; x[2] < own.high[2]; x[2]++)
      for (x[1] = own.low[1]; x[1] < own.high[1]; x[1]++)
        for (x[0] = own.low[0]; x[0] < own.high[0]; x[0]++)
          bits_toggle(field->words, block_bit(block, plane, x));
}

/* Flips the ladders along `along` from layer `from` to layer `to` of `across`, through a site. */
static void flip_strip(Field *field, const int site[MAX_DIMENSION], int along, int across, int from,
                       int to, unsigned *sector) {
  const Geometry *geometry = &field->block->geometry;
  int plane = geometry_plane(geometry, along, across);
  Box box;
  for (int mu = 0; mu < MAX_DIMENSION; mu++) {
    box.low[mu] = mu == along ? 0 : mu == across ? from : site[mu];
    box.high[mu] = mu == along ? geometry->extent[mu] : mu == across ? to : site[mu] + 1;
  }
  flip_box(field, plane, box);
  *sector ^= (unsigned)(from == 0) << plane;
}

unsigned surface_close_lines(Field *field, Lines lines, unsigned planes) {
  const Geometry *geometry = &field->block->geometry;
  for (int mu = 0; mu < geometry->dimension; mu++) {
    int u = lines.u[mu], v = lines.v[mu];
    if (u == v)
      continue;
    flip_strip(field, lines.u, lines.direction, mu, min_int(u, v), max_int(u, v), &lines.sector);
    /* If that wraps, the string went round the other way. */
    if (lines.sector >> geometry_plane(geometry, lines.direction, mu) & 1)
      flip_strip(field, lines.u, lines.direction, mu, 0, geometry->extent[mu], &lines.sector);
    lines.u[mu] = v;
  }
  for (int mu = 0; mu < geometry->dimension; mu++)
    for (int nu = mu + 1; nu < geometry->dimension; nu++)
      if ((lines.sector & ~planes) >> geometry_plane(geometry, mu, nu) & 1)
        flip_strip(field, lines.v, mu, nu, 0, geometry->extent[nu], &lines.sector);
  return lines.sector;
}
