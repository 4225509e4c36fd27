/* The names of the blocks that hold the correlator of a family of lines, for those who fill them
 * and those who read them. The digits in a name are lattice directions: the family's, and the
 * lowest of the equivalent axes, which are averaged and share a block. */
#pragma once

#include "z2surf/bins/layout.h"
#include "z2surf/model/lines.h"

/* A set of separations, by distance from 0 up. */
typedef enum {
  RAY_VACUUM,  /* u = v alone, by which the others are divided */
  RAY_AXIS,    /* G(x) on an axis */
  RAY_SLICES,  /* C(y) along an axis */
  RAY_DIAGONAL /* G(x, x) or G(x, x, x) */
} Ray;

/* "lines0/vacuum", "lines0/G_axis1", "lines0/C1" or "lines0/G_diagonal". */
ColumnName ray_name(const Family *family, Ray ray, int axis);

/* Its distances: to half the extent or the reach. There are no slices if that cuts the plane. */
int ray_length(const Family *family, Ray ray, int axis);
