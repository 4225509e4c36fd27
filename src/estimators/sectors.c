#include "z2surf/estimators/sectors.h"

#include <math.h>
#include <stdlib.h>

#include "planes.h"
#include "z2surf/base/memory.h"

typedef struct {
  double low, high;
} Span;

struct Sectors {
  SectorHealth health;
  const Sample *sample;
  const ColumnBlock *block;
  double *visits;
  double resolution;  /* the share of the run that one independent visit has */
  unsigned reachable; /* the planes whose wrapping number the algorithm can change */
  double doubt[MAX_PLANES];
  double share[MAX_SECTORS]; /* of the visits */
};

typedef struct {
  Estimate estimate;
  double spread; /* of the values in the reachable sectors */
  double doubt;  /* the error that slow planes cause */
  bool rare;     /* whether a possible value was seen in few bins, or none */
} SectorMean;

/* Whether few bins hold a visit to a sector with `value`. */
static bool is_rare(const Sectors *sectors, const double *values, double value) {
  const Sample *sample = sectors->sample;
  double has_value[MAX_SECTORS] = {0};
  for (int sector = 0; sector < sectors->block->count; sector++)
    has_value[sector] = values[sector] == value;
  double *visits = sample_combine(sample, sectors->block->first, sectors->block->count, has_value);
  int64_t seen = 0;
  for (int64_t i = 0; i < sample->ensemble.bins; i++)
    seen += visits[i] > 0;
  free(visits);
  return sample_bins_are_few(sample, seen);
}

static double doubt_of(const Sectors *sectors, const double *values) {
  double variance = 0;
  for (int plane = 0; plane < MAX_PLANES; plane++) {
    if (sectors->doubt[plane] == 0)
      continue;
    double change = 0; /* of the mean, between the plane's two wrapping numbers */
    for (int sector = 0; sector < sectors->block->count; sector++)
      change +=
          sectors->share[sector] * (values[sector | 1 << plane] - values[sector & ~(1 << plane)]);
    variance += pow(change * sectors->doubt[plane], 2);
  }
  return sqrt(variance);
}

static int commonest(const Sectors *sectors) {
  int found = 0;
  for (int sector = 1; sector < sectors->block->count; sector++)
    found = sectors->share[sector] > sectors->share[found] ? sector : found;
  return found;
}

/* The mean of values[sector], which has two different values. It is taken from the commonest
 * sector's value, or the rounding of that sector's sums would drown a share as small as that of an
 * interface. */
static SectorMean sector_mean(const Sectors *sectors, const double *values) {
  const Sample *sample = sectors->sample;
  Span seen = {INFINITY, -INFINITY}, possible = seen;
  double usual = values[commonest(sectors)], excess[MAX_SECTORS] = {0};
  for (int sector = 0; sector < sectors->block->count; sector++) {
    double value = values[sector];
    bool visited = sectors->share[sector] > 0;
    excess[sector] = value - usual;
    if (visited)
      seen = (Span){fmin(seen.low, value), fmax(seen.high, value)};
    if (visited || ((unsigned)sector & ~sectors->reachable) == 0)
      possible = (Span){fmin(possible.low, value), fmax(possible.high, value)};
  }
  double *sums = sample_combine(sample, sectors->block->first, sectors->block->count, excess);
  Quantity mean = sample_ratio(sample, sums, sectors->visits);
  mean.value += usual;
  Estimate estimate = quantity_finish(&mean);
  if (seen.low == seen.high)
    estimate = gamma_exact(&sample->ensemble, seen.low);
  free(sums);
  bool rare = is_rare(sectors, values, possible.low) || is_rare(sectors, values, possible.high);
  double spread = possible.high - possible.low;
  return (SectorMean){estimate, spread, fmin(doubt_of(sectors, values), spread / 2),
                      rare && spread > 0};
}

void sectors_with_planes(int wrapped, double values[MAX_SECTORS]) {
  for (int sector = 0; sector < MAX_SECTORS; sector++)
    values[sector] = bits_count((uint64_t)sector) == wrapped;
}

/* A probability p that is estimated from n independent visits has the variance p (1 - p) / n. */
static double resolution(const Sectors *sectors, int planes, double visits) {
  double share = 1 / visits, values[MAX_SECTORS];
  for (int n = 0; n <= planes; n++) {
    sectors_with_planes(n, values);
    Estimate r = sector_mean(sectors, values).estimate;
    if (r.value > 0 && r.value < 1)
      share = fmax(share, r.error * r.error / (r.value * (1 - r.value)));
  }
  return fmin(share, 1);
}

static void *create(Evidence *evidence) {
  const Model *model = evidence->model;
  const Sample *sample = &evidence->samples[TABLE_FINE];
  Sectors *sectors = allocate(1, sizeof *sectors);
  *sectors = (Sectors){.sample = sample,
                       .block = evidence_block(evidence, "sector"),
                       .visits = sample_array(sample),
                       .reachable = reachable_planes(model)};
  if (!evidence_supports(evidence, "vacuum") || !measured_has(evidence->measured, sectors->block))
    return sectors;
  double total = sample_add(sample, evidence_block(evidence, "vacuum")->first, 1, sectors->visits);
  int planes = geometry_planes(&model->geometry);
  SectorHealth *health = &sectors->health;
  for (int plane = 0; plane < planes; plane++) {
    if (sectors->reachable >> plane & 1)
      sectors->doubt[plane] = stuck_plane_error(model, sample, sectors->block, plane);
    health->slow_planes |= (unsigned)(sectors->doubt[plane] > 0) << plane;
    health->doubt = fmax(health->doubt, sectors->doubt[plane]);
  }
  for (int sector = 0; sector < sectors->block->count; sector++)
    sectors->share[sector] = sample_sum(sample, sectors->block->first + sector) / total;
  if (evidence_sum(evidence, "sector_changes") > 0)
    sectors->resolution = resolution(sectors, planes, total);
  return sectors;
}

static void destroy(void *sectors) {
  free(((Sectors *)sectors)->visits);
  free(sectors);
}

Sectors *sectors_of(Evidence *evidence) {
  return evidence_shared(evidence, create, destroy);
}

SectorHealth sectors_health(const Sectors *sectors) {
  return sectors->health;
}

/* A few excursions are mostly shorter than the mean one, and their scatter understates the error.
 * So it is at least what one independent visit would change. */
Estimate sectors_mean(Sectors *sectors, const double values[MAX_SECTORS]) {
  if (sectors->resolution == 0)
    return (Estimate){0};
  SectorMean mean = sector_mean(sectors, values);
  if (mean.rare || mean.estimate.error == 0)
    mean.estimate.error = fmax(mean.estimate.error, mean.spread * sectors->resolution);
  mean.estimate.error = fmax(mean.estimate.error, mean.doubt);
  sectors->health.rough_count += mean.rare;
  mean.estimate.rough = mean.rare || mean.doubt > 0;
  return mean.estimate;
}
