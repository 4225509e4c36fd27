/* Whether the lines went out and came back often enough. Until they have, the ratio of the visits
 * at two distances says where they happened to linger, and the Gamma-method cannot tell. */
#include "parts.h"

#include <stdlib.h>

/* From this many round trips an error is known to about a seventh. */
enum { FEWEST_TRIPS = 25 };

/* Lines are frozen if fewer of their steps move them. */
static const double FEWEST_MOVES = 1e-3;

/* The fewest passages between the two that explain the bins in which they were seen. */
static int64_t passages_between(const Sample *sample, int near_column, int far_column) {
  double *near = sample_array(sample), *far = sample_array(sample);
  sample_add(sample, near_column, 1, near);
  sample_add(sample, far_column, 1, far);
  int64_t passages = 0, bin = 0;
  for (int r = 0; r < sample->ensemble.replicas; r++) {
    int last = 0;
    for (int64_t end = bin + sample->ensemble.length[r]; bin < end; bin++) {
      int seen = (near[bin] > 0) + 2 * (far[bin] > 0);
      passages += seen == 3 || (seen ^ last) == 3;
      last = seen == 3 && last != 3 ? 3 ^ last : seen ? seen : last;
    }
  }
  free(near);
  free(far);
  return passages;
}

/* The largest distance on the first axis at which G claims to be known to a fifth, or 1. */
static int farthest_quoted(const LineResults *lines) {
  const AxisResults *axis = &lines->axes[0];
  int r = axis->count;
  for (; r > 1; r--) {
    const Estimate *force = &axis->potential[POTENTIAL_FORCE][r - 1].estimate;
    if (force->known && force->error * lines->family.length < 0.2)
      break;
  }
  return r;
}

static const char *mend_for_frozen(const Model *model) {
  if (model_is_rejection_free(model))
    return "use A1 or A2, which can move in levels";
  if (model->weight != WEIGHT_ADAPTIVE)
    return "use weight.form = \"adaptive\" and update.levels = \"auto\"";
  return "use more update.levels, or \"auto\", and a longer run.thermalization";
}

void check_round_trips(const Model *model, const Sample *sample, Results *results) {
  if (!model_has_lines(model))
    return;
  const Columns *columns = &sample->series->columns;
  int r = farthest_quoted(&results->lines[0]);
  int64_t trips = max_int64(0, results->round_trips);
  double moves = results->acceptance[ACCEPTANCE_PS];
  bool moved = false;
  for (int i = 0; i < results->lines[0].axis_count; i++) {
    const AxisResults *axis = &results->lines[0].axes[i];
    for (int d = 0; d < axis->count; d++)
      moved = moved || axis->potential[POTENTIAL_FORCE][d].estimate.known;
  }
  bool sluggish = moves < FEWEST_MOVES && model->weight != WEIGHT_CONSTANT;
  if (trips >= FEWEST_TRIPS)
    return;
  if (sluggish || (!moved && !model_turns_lines(model))) {
    warnings_add(&results->warnings,
                 "The lines are frozen: they hardly ever changed their distance, and made %lld "
                 "round trips. In a new run, %s.",
                 (long long)trips, mend_for_frozen(model));
    return;
  }
  if (model->wrap) {
    warnings_add(&results->warnings,
                 "The lines made only %lld round trips to the interface, where %d are needed, so "
                 "the error of F may be too small; raise run.iterations.",
                 (long long)trips, FEWEST_TRIPS);
    return;
  }
  const ColumnRange *axis = &columns->family[0].axis[0];
  int64_t passages = passages_between(sample, axis->first, axis->first + r);
  if (moved && passages < 2 * (int64_t)FEWEST_TRIPS && 2 * passages < sample->ensemble.bins)
    warnings_add(&results->warnings,
                 "The lines made only about %lld round trips from the vacuum to the distance %d, "
                 "where %d are needed, so the errors of G, the potential and E0 may be too small; "
                 "raise run.iterations, or lower weight.reach.",
                 (long long)max_int64(trips, passages / 2), r, FEWEST_TRIPS);
}
