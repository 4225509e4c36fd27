/* The ratio of Z at the two ends of a link, by Bennett's method. If x is the weight of the step
 * from the near end and x' that of the step back, then for any c
 *
 *   Z(far) / Z(near) = c <x / (x + c)> / <x' / (x' + 1 / c)>,
 *
 * and the error is smallest where c is that ratio. Both weights depend on one ladder's k alone, so
 * all that a chain keeps is how often each end has seen each k. */
#pragma once

#include "z2surf/snake/stations.h"

/* Those counts are one array: L0 + 1 numbers for each ladder of a station that a link needs. */
typedef struct {
  const Stations *stations;
  double log_step; /* ln t / levels */
  int64_t size;
  int64_t (*start)[MAX_MOVES]; /* by station and ladder, or -1 */
} Ratios;

/* The stations must outlive it. */
Ratios ratios_create(const Model *model, const Stations *stations);
void ratios_destroy(Ratios *ratios);

/* The sum of x / (x + c) over the counts of a link's near end, 0, or the like at its far end, 1. */
double ratios_sum(const Ratios *ratios, const double *counts, int link, int side, double log_c);

/* The ln c at which both means are equal, which is the estimate of the ratio's logarithm. */
double ratios_solve(const Ratios *ratios, const double *counts, int link);
