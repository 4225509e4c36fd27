/* Planes whose wrapping number seldom changes. Others may change all the time, and then neither
 * the count of sector changes nor the autocorrelation of R_n shows the slow one. */
#include "parts.h"

#include <math.h>
#include <stdlib.h>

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

double stuck_plane_error(const Model *model, const Sample *sample, int plane) {
  double *visits[2] = {sample_array(sample), sample_array(sample)}, total[2] = {0};
  for (int sector = 0; sector < sample->series->columns.sectors; sector++) {
    int wraps = sector >> plane & 1;
    total[wraps] += sample_add(sample, COLUMN_FIRST_SECTOR + sector, 1, visits[wraps]);
  }
  int64_t passages = count_passages(sample->series, visits[0], visits[1]);
  free(visits[0]);
  free(visits[1]);
  if (!bins_are_few(sample, passages))
    return 0;
  /* Twist ratios are positive, so a plane wraps half of the time at most. Only confinement can
   * make that rare, and rare excursions do show in the Gamma-method. */
  double share = total[1] / (total[0] + total[1]);
  if (model->beta < model_transition(model) && share < RARE_SHARE)
    return 0;
  return fmax(share - 0.5, 0.5 / sqrt(fmax(1, (double)passages)));
}
