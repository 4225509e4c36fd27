/* Whether the lines went out and came back often enough. Until they have, the ratio of the visits
 * at two distances says where they happened to linger, and the Gamma-method cannot tell. */
#include "checks.h"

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
static int farthest_quoted(const Finding *force) {
  int r = force->count;
  while (r > 1 && !(force->entries[r - 1].known &&
                    force->entries[r - 1].error * force->place.family.length < 0.2))
    r--;
  return r;
}

static const char *mend_for_frozen(const Model *model) {
  if (model_is_rejection_free(model))
    return "use A1 or A2, which can move in levels";
  if (model->weight != WEIGHT_ADAPTIVE)
    return "use weight.form = \"adaptive\" and update.levels = \"auto\"";
  return "use more update.levels, or \"auto\", and a longer run.thermalization";
}

static bool have_moved(const Findings *findings) {
  bool moved = false;
  for (const Finding *item = findings->items; item < findings->items + findings->count; item++)
    moved = moved || (item->result == &force_result && item->place.number == 0 &&
                      finding_known_count(item) > 0);
  return moved;
}

/* The largest distance up to `from` to which the lines went often enough, on or off the axis. */
static int farthest_trusted(const Evidence *evidence, int from) {
  const Sample *sample = &evidence->samples[TABLE_FINE];
  const Family *family = &evidence->place.family;
  Ray ray = family_is_cut(family) ? RAY_AXIS : RAY_SLICES;
  int vacuum = evidence_block(evidence, ray_name(family, RAY_VACUUM, 0).text)->first;
  int first = evidence_block(evidence, ray_name(family, ray, 0).text)->first;
  for (; from > 0; from--) {
    int64_t passages = passages_between(sample, vacuum, first + from);
    if (passages >= 2 * (int64_t)FEWEST_TRIPS || 2 * passages >= sample->ensemble.bins)
      break;
  }
  return from;
}

/* Some distance is always the edge of what a run has seen. That only matters for what it is for. */
static void check_distances(const Evidence *evidence, Assessment *assessment) {
  Target target = evidence->analysis->target;
  const Finding *force = findings_get(&assessment->findings, &force_result, NULL);
  const Plateau *plateau = findings_get(&assessment->findings, &energy_result, NULL)->detail;
  int quoted = farthest_quoted(force), wanted = target_distance(evidence->model, target);
  int middle = plateau->energy.known ? (plateau->range.first + plateau->range.last) / 2 + 1 : 0;
  int trusted =
      farthest_trusted(evidence, min_int(max_int(quoted, max_int(wanted, middle)), force->count));
  unsigned topics = middle > trusted ? TOPIC_PLATEAU : 0;
  if (quoted > trusted && !target.result && !plateau->energy.known &&
      (trusted == 0 || family_is_cut(&force->place.family)))
    topics |= TOPIC_POINTS;
  bool doubtful = topics || wanted > trusted;
  if (!doubtful && quoted <= trusted)
    return;
  Diagnostic *few =
      diagnostics_add(&assessment->diagnostics, doubtful ? GRADE_WARNING : GRADE_NOTE,
                      doubtful ? topics : TOPIC_POINTS | TOPIC_SLICES,
                      "The lines made fewer than %d round trips from the vacuum to the distance %d "
                      "or beyond, so errors that rest on those may be too small; raise "
                      "run.iterations, or lower weight.reach.",
                      FEWEST_TRIPS, trusted + 1);
  if (wanted > trusted)
    diagnostic_name(few, target.result);
}

void check_round_trips(const Evidence *evidence, Assessment *assessment) {
  const Model *model = evidence->model;
  long long trips = max_int64(0, assessment->round_trips);
  if (!model_has_worm(model) || trips >= FEWEST_TRIPS)
    return;
  bool moved = have_moved(&assessment->findings);
  bool sluggish =
      assessment->acceptance[ACCEPTANCE_PS] < FEWEST_MOVES && model->weight != WEIGHT_CONSTANT;
  if (sluggish || (!moved && !model_turns_lines(model)))
    diagnostics_add(&assessment->diagnostics, GRADE_WARNING, TOPIC_LINES,
                    "The lines are frozen: they hardly ever changed their distance, and made %lld "
                    "round trips. In a new run, %s.",
                    trips, mend_for_frozen(model));
  else if (model->wrap)
    diagnostics_add(&assessment->diagnostics, GRADE_WARNING, TOPIC_LINES,
                    "The lines made only %lld round trips to the interface, where %d are needed, "
                    "so the error of F may be too small; raise run.iterations.",
                    trips, FEWEST_TRIPS);
  else if (moved)
    check_distances(evidence, assessment);
}
