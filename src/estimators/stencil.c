#include "z2surf/estimators/stencil.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"
#include "z2surf/estimators/correlators.h"

/* An estimate is spoilt by what is expected to shift it by more than this share of its error. */
static const double HARMLESS_SHIFT = 0.5;

typedef struct {
  const Family *family;
  int extent;
  Quantities logs;
} Axis;

static void *create_axis(Evidence *evidence) {
  const Place *place = &evidence->place;
  Axis *axis = allocate(1, sizeof *axis);
  *axis = (Axis){&place->family, place->family.extent[place->axis],
                 correlator_logs(evidence, RAY_AXIS, place->axis)};
  return axis;
}

static void destroy_axis(void *axis) {
  quantities_destroy(&((Axis *)axis)->logs);
  free(axis);
}

Estimate stencil_estimate(Evidence *evidence, const Stencil *stencil) {
  const Axis *axis = evidence_shared(evidence, create_axis, destroy_axis);
  Quantity sum = quantity_create(&evidence->samples[TABLE_FINE].ensemble, 0);
  for (int n = 0; n < stencil->terms; n++) {
    sum.known = sum.known && stencil->distance[n] < axis->logs.count;
    if (sum.known)
      quantity_add(&sum, -stencil->factor[n] / axis->family->length,
                   &axis->logs.at[stencil->distance[n]]);
  }
  return quantity_finish(&sum);
}

/* The force nearest to r that the lattice's width has not bent yet; 0 if there is none. */
static double tension_near(const Axis *axis, int r) {
  const Quantity *log_g = axis->logs.at;
  for (r = min_int(min_int(r, axis->logs.count - 2), (axis->extent - 1) / 4); r >= 0; r--)
    if (log_g[r].known && log_g[r + 1].known)
      return fmax(0, (log_g[r].value - log_g[r + 1].value) / axis->family->length);
  return 0;
}

/* What each cause adds to ln G(r). Short lines let the string's excited states through: its first
 * mode across each direction, or a glueball if that is lighter. On a narrow lattice the string can
 * also go round the other way, unless a reach forbids it. */
static double excess(const Axis *axis, unsigned cause, double tension, int r) {
  double length = axis->family->length;
  if (r == 0)
    return 0;
  if (cause == SPOILT_BY_WIDTH)
    return axis->logs.count > axis->extent / 2
               ? portable_log1p(portable_exp(-tension * length * (axis->extent - 2 * r)))
               : 0;
  return (axis->family->across - 1) * portable_exp(-length * fmin(M_PI / r, 3 * sqrt(tension)));
}

unsigned stencil_spoilers(Evidence *evidence, const Stencil *stencil, double error) {
  const Axis *axis = evidence_shared(evidence, create_axis, destroy_axis);
  double tension = tension_near(axis, stencil->distance[0]);
  if (tension == 0)
    return SPOILT_BY_LENGTH | SPOILT_BY_WIDTH;
  unsigned causes = 0;
  for (unsigned cause = SPOILT_BY_LENGTH; cause <= SPOILT_BY_WIDTH; cause <<= 1) {
    double shift = 0;
    for (int n = 0; n < stencil->terms; n++)
      shift += stencil->factor[n] * excess(axis, cause, tension, stencil->distance[n]);
    causes |= fabs(shift) / axis->family->length > HARMLESS_SHIFT * error ? cause : 0;
  }
  return causes;
}
