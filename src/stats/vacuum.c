/* Expectation values in the vacuum: the area, and the wrapping sectors. */
#include "parts.h"

#include <math.h>
#include <stdlib.h>

typedef struct {
  double low, high;
} Span;

typedef struct {
  const Sample *sample;
  const double *visits;
  unsigned reachable; /* the planes whose wrapping number the algorithm can change */
} Sectors;

static unsigned reachable_planes(const Model *model) {
  const Geometry *geometry = &model->geometry;
  if (model->algorithm == ALGORITHM_CLUSTER || model_turns_lines(model))
    return (1U << geometry_planes(geometry)) - 1;
  unsigned planes = 0;
  for (int mu = 1; mu < geometry->dimension && model_has_lines(model); mu++)
    planes |= 1U << geometry_plane(geometry, 0, mu);
  return planes;
}

/* The mean of values[sector]. `spread` gets the range of values over the reachable sectors. */
static Estimate sector_mean(const Sectors *sectors, const double *values, double *spread) {
  const Sample *sample = sectors->sample;
  Span seen = {INFINITY, -INFINITY}, possible = seen;
  double *sums = sample_array(sample);
  for (int sector = 0; sector < sample->series->columns.sectors; sector++) {
    double value = values[sector];
    bool visited = sample_add(sample, COLUMN_FIRST_SECTOR + sector, value, sums) > 0;
    if (visited)
      seen = (Span){fmin(seen.low, value), fmax(seen.high, value)};
    if (visited || ((unsigned)sector & ~sectors->reachable) == 0)
      possible = (Span){fmin(possible.low, value), fmax(possible.high, value)};
  }
  Estimate estimate = seen.low == seen.high ? gamma_exact(&sample->ensemble, seen.low)
                                            : sample_ratio(sample, sums, sectors->visits);
  free(sums);
  *spread = possible.high - possible.low;
  return estimate;
}

/* The share of the run that one independent visit has: a probability p that is estimated from n
 * of them has the variance p (1 - p) / n. */
static double resolution(const VacuumResults *results, double visits) {
  double share = 1 / visits;
  for (int n = 0; n <= results->planes; n++) {
    const Estimate *r = &results->wrapping[n];
    if (r->value > 0 && r->value < 1)
      share = fmax(share, r->error * r->error / (r->value * (1 - r->value)));
  }
  return fmin(share, 1);
}

/* What could have fluctuated and did not is uncertain by what one visit would have changed. */
static void allow_for_unseen(Estimate *estimate, double change) {
  if (estimate->error == 0)
    estimate->error = change;
}

static void add_sectors(const Sectors *sectors, double visits, VacuumResults *results) {
  int count = 1 << results->planes;
  double values[MAX_SECTORS] = {0}, spreads[MAX_PLANES + 1];
  for (int n = 0; n <= results->planes; n++) {
    for (int sector = 0; sector < count; sector++)
      values[sector] = __builtin_popcount((unsigned)sector) == n;
    results->wrapping[n] = sector_mean(sectors, values, &spreads[n]);
  }
  double share = resolution(results, visits);
  for (int n = 0; n <= results->planes; n++)
    allow_for_unseen(&results->wrapping[n], spreads[n] * share);
  for (int twist = 1; twist < count; twist++) {
    for (int sector = 0; sector < count; sector++)
      values[sector] = __builtin_parity((unsigned)(sector & twist)) ? -1 : 1;
    double spread;
    results->twist[twist] = sector_mean(sectors, values, &spread);
    allow_for_unseen(&results->twist[twist], spread * share);
  }
  results->has_sectors = true;
}

static void add_area(const Model *model, const Sample *sample, const double *visits,
                     VacuumResults *results) {
  double *area = sample_array(sample);
  sample_add(sample, COLUMN_VACUUM_AREA, 1, area);
  results->theta = sample_ratio(sample, area, visits);
  free(area);
  /* At very small beta no cube may ever flip. One would have six faces for one bin at most. */
  double plaquettes = (double)geometry_plaquettes(&model->geometry);
  allow_for_unseen(&results->theta, 6 / (plaquettes * (double)sample->ensemble.bins));

  double t = tanh(model->beta), slope = 1 / t - t;
  results->plaquette = results->theta;
  results->plaquette.value = t + slope * results->theta.value;
  results->plaquette.error *= slope;
}

VacuumResults vacuum_results(const Model *model, const Sample *sample) {
  VacuumResults results = {.planes = geometry_planes(&model->geometry)};
  Signal vacuum = signal_create(sample, COLUMN_VACUUM);
  if (vacuum.supported) {
    double *visits = sample_array(sample);
    double total = sample_add(sample, COLUMN_VACUUM, 1, visits);
    add_area(model, sample, visits, &results);
    if (sample_sum(sample, COLUMN_SECTOR_CHANGES) > 0)
      add_sectors(&(Sectors){sample, visits, reachable_planes(model)}, total, &results);
    free(visits);
  }
  signal_destroy(&vacuum);
  return results;
}
