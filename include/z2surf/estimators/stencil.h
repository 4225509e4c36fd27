/* The static potential V(r) = -ln G(r) / L along the evidence's axis, and its differences. Each is
 * a sum of logarithms of G, so the errors carry the correlations between distances. */
#pragma once

#include "z2surf/estimators/evidence.h"

/* The sum of factor[n] V(distance[n]). The first distance is the one that it is quoted at. */
typedef struct {
  int terms, distance[3];
  double factor[3];
} Stencil;

Estimate stencil_estimate(Evidence *evidence, const Stencil *stencil);

/* The finite sizes that are expected to shift an estimate with this error noticeably. */
enum { SPOILT_BY_LENGTH = 1, SPOILT_BY_WIDTH = 2 };
unsigned stencil_spoilers(Evidence *evidence, const Stencil *stencil, double error);
