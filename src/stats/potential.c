/* The static potential V(r) = -ln G(r) / L along an axis, and its first two differences. Each is a
 * sum of logarithms of G, whose fluctuations are summed bin by bin, so the errors carry the
 * correlations between distances. */
#include "parts.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"

/* An estimate is spoilt by what is expected to shift it by more than this share of its error. */
static const double HARMLESS_SHIFT = 0.5;

typedef struct {
  const Sample *sample;
  const Family *family;
  int extent, count; /* of the axis; the distances that have a column */
  Signal *g;
} Ray;

/* The sum of factor[n] ln G(distance[n]), over -L. */
typedef struct {
  int terms, distance[3];
  double factor[3];
} Stencil;

static Estimate combine(const Ray *ray, const Stencil *stencil) {
  for (int n = 0; n < stencil->terms; n++)
    if (stencil->distance[n] >= ray->count || !ray->g[stencil->distance[n]].supported)
      return (Estimate){0};
  double *fluctuation = sample_array(ray->sample), value = 0;
  for (int n = 0; n < stencil->terms; n++) {
    const Signal *signal = &ray->g[stencil->distance[n]];
    double factor = -stencil->factor[n] / ray->family->length;
    value += factor * signal->log_mean;
    for (int64_t i = 0; i < ray->sample->ensemble.bins; i++)
      fluctuation[i] += factor * signal->shape[i];
  }
  Estimate estimate = gamma_estimate(&ray->sample->ensemble, value, fluctuation);
  free(fluctuation);
  return estimate;
}

/* The force nearest to r that the lattice's width has not bent yet; 0 if there is none. */
static double tension_near(const Ray *ray, const AtDistance *force, int r) {
  for (r = min_int(r, (ray->extent - 1) / 4); r >= 0; r--)
    if (force[r].estimate.known)
      return fmax(0, force[r].estimate.value);
  return 0;
}

/* What each cause adds to ln G(r). Short lines let the string's excited states through: its first
 * mode across each direction, or a glueball if that is lighter. On a narrow lattice the string can
 * also go round the other way, unless a reach forbids it. */
static double excess(const Ray *ray, unsigned cause, double tension, int r) {
  double length = ray->family->length;
  if (r == 0)
    return 0;
  if (cause == SPOILT_BY_WIDTH)
    return ray->count > ray->extent / 2 ? log1p(exp(-tension * length * (ray->extent - 2 * r))) : 0;
  return (ray->family->across - 1) * exp(-length * fmin(M_PI / r, 3 * sqrt(tension)));
}

static unsigned spoilers(const Ray *ray, const Stencil *stencil, const AtDistance *force,
                         double error) {
  double tension = tension_near(ray, force, stencil->distance[0]);
  if (tension == 0)
    return SPOILT_BY_LENGTH | SPOILT_BY_WIDTH;
  unsigned causes = 0;
  for (unsigned cause = SPOILT_BY_LENGTH; cause <= SPOILT_BY_WIDTH; cause <<= 1) {
    double shift = 0;
    for (int n = 0; n < stencil->terms; n++)
      shift += stencil->factor[n] * excess(ray, cause, tension, stencil->distance[n]);
    causes |= fabs(shift) / ray->family->length > HARMLESS_SHIFT * error ? cause : 0;
  }
  return causes;
}

static Stencil stencil_of(PotentialKind kind, int r) {
  double cube = 0.5 * r * r * r;
  if (kind == POTENTIAL_VALUE)
    return (Stencil){2, {r, 0}, {1, -1}};
  if (kind == POTENTIAL_FORCE)
    return (Stencil){2, {r, r + 1}, {-1, 1}};
  return (Stencil){3, {r, r - 1, r + 1}, {-2 * cube, cube, cube}};
}

void potential_results(const Sample *sample, const Family *family, int i, ColumnRange columns,
                       AxisResults *axis) {
  Ray ray = {sample, family, family->extent[i], columns.count,
             allocate((size_t)columns.count, sizeof(Signal))};
  for (int r = 0; r < ray.count; r++)
    ray.g[r] = signal_create(sample, columns.first + r);
  for (PotentialKind kind = 0; kind < POTENTIAL_KINDS; kind++) {
    axis->potential[kind] = allocate((size_t)potential_count(axis, kind), sizeof(AtDistance));
    for (int r = kind != POTENTIAL_FORCE; r < potential_count(axis, kind); r++) {
      Stencil stencil = stencil_of(kind, r);
      axis->potential[kind][r].estimate = combine(&ray, &stencil);
    }
  }
  for (PotentialKind kind = 0; kind < POTENTIAL_KINDS; kind++)
    for (int r = 0; r < potential_count(axis, kind); r++) {
      AtDistance *entry = &axis->potential[kind][r];
      Stencil stencil = stencil_of(kind, r);
      if (entry->estimate.known)
        entry->spoilt =
            spoilers(&ray, &stencil, axis->potential[POTENTIAL_FORCE], entry->estimate.error);
    }
  if (ray.g[0].supported)
    axis->potential[POTENTIAL_VALUE][0].estimate = gamma_exact(&sample->ensemble, 0);
  for (int r = 0; r < ray.count; r++)
    signal_destroy(&ray.g[r]);
  free(ray.g);
}
