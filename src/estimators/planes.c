/* Planes whose wrapping number seldom changes. Others may change all the time, and then neither
 * the count of sector changes nor the autocorrelation of R_n shows the slow one. */
#include "planes.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/model/plaquette.h"

static const double RARE_SHARE = 0.1;

/* A lower bound: a bin that saw both numbers counts once. */
static int64_t count_passages(const Series *series, const double *unwrapped,
                              const double *wrapped) {
  int64_t passages = 0, bin = 0;
  for (int r = 0; r < series->replica_count; r++) {
    int before = 0;
    for (int64_t end = bin + series->replicas[r].bin_count; bin < end; bin++) {
      int seen = (unwrapped[bin] > 0) + 2 * (wrapped[bin] > 0);
      if (seen == 0)
        continue;
      passages += seen == 3 || (seen ^ before) == 3;
      before = seen;
    }
  }
  return passages;
}

/* How often the plane can wrap at most: half of the time, since twist ratios are positive, and less
 * on a thin lattice. The wrapping twists the dual model, whose couplings have tanh = exp(-2 beta).
 * Without those along the plane, which only raise its cost, that model falls into one ring (in
 * D = 4, one torus) for each of the plane's sites, and each ring's twist costs a known factor. */
static double largest_share(const Model *model, int plane) {
  const Geometry *geometry = &model->geometry;
  double volume = 1, area = 1;
  for (int mu = 0; mu < geometry->dimension; mu++) {
    volume *= geometry->extent[mu];
    for (int nu = mu + 1; nu < geometry->dimension; nu++)
      if (geometry_plane(geometry, mu, nu) == plane)
        area = (double)geometry->extent[mu] * geometry->extent[nu];
  }
  double ratio = portable_pow(plaquette_weight_at(model->beta * volume / area), area);
  return ratio / (1 + ratio);
}

double stuck_plane_error(const Model *model, const Sample *sample, const ColumnBlock *sectors,
                         int plane) {
  double *visits[2] = {sample_array(sample), sample_array(sample)}, total[2] = {0};
  for (int sector = 0; sector < sectors->count; sector++) {
    int wraps = sector >> plane & 1;
    total[wraps] += sample_add(sample, sectors->first + sector, 1, visits[wraps]);
  }
  int64_t passages = count_passages(sample->series, visits[0], visits[1]);
  free(visits[0]);
  free(visits[1]);
  if (!sample_bins_are_few(sample, passages))
    return 0;
  /* Rare excursions do show in the Gamma-method. Confinement makes them rare; and the cluster
   * update is never stuck without a wrapping, which it enters as often as its weight says. */
  double share = total[1] / (total[0] + total[1]);
  bool rare_if_seen_so =
      model->beta < model_transition(model) || model->algorithm == ALGORITHM_CLUSTER;
  if (rare_if_seen_so && share < RARE_SHARE)
    return 0;
  double most = largest_share(model, plane);
  most = most < RARE_SHARE ? most : 0.5;
  return fmax(share - most, most / sqrt(fmax(1, (double)passages)));
}
