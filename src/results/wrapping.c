/* R_n: the probability that n planes wrap in the vacuum. */
#include "shared.h"
#include "z2surf/estimators/sectors.h"

static int count(const Model *model, const Place *place) {
  (void)place;
  return geometry_planes(&model->geometry) + 1;
}

static void compute(Evidence *evidence, Finding *finding) {
  double values[MAX_SECTORS];
  for (int n = 0; n < finding->count; n++) {
    sectors_with_planes(n, values);
    finding->entries[n] = sectors_mean(sectors_of(evidence), values);
  }
}

/* It speaks for the twist ratios too. */
static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  (void)findings;
  /* A plane whose share of wrapped surfaces is less uncertain is rare rather than stuck. */
  const double stuck = 0.05;
  const Model *model = evidence->model;
  SectorHealth health = sectors_health(sectors_of(evidence));
  PlaneNames slow = geometry_plane_names(&model->geometry, health.slow_planes, ", ");
  double changes = evidence_sum(evidence, "sector_changes");
  if (health.doubt > stuck)
    diagnostics_add(diagnostics, GRADE_WARNING,
                    health.doubt < 0.25 ? TOPIC_SECTORS : TOPICS_NORMALISED,
                    "The wrapping sector is stuck: the wrapping number of plane %s seldom or never "
                    "changed, so R and the twist ratios are absent or have rough, widened errors. "
                    "Run longer%s.",
                    slow.text,
                    model->geometry.dimension == 3 && model->algorithm != ALGORITHM_CLUSTER
                        ? ", or use update.algorithm = \"cluster\""
                        : "");
  if (changes == 0)
    diagnostics_add(diagnostics, GRADE_NOTE, TOPIC_SECTORS,
                    "The wrapping sector never changed%s, so there is no R or twist ratio, and the "
                    "other results are those of one sector.",
                    model->algorithm == ALGORITHM_CF ? " (CF cannot change it)" : "");
  else if (evidence_is_rare(evidence, "sector_changes"))
    diagnostics_add(diagnostics, GRADE_NOTE, TOPIC_SECTORS,
                    "The wrapping sector rarely changed (changes: %.0f, bins with any: %lld), so "
                    "the errors of R and the twist ratios are rough.",
                    changes, (long long)evidence_bins_with(evidence, "sector_changes"));
  else if (health.slow_planes && health.doubt <= stuck)
    diagnostics_add(diagnostics, GRADE_NOTE, TOPIC_SECTORS,
                    "Some wrapping sectors were rarely visited: the wrapping number of plane %s "
                    "seldom or never changed, so R and the twist ratios have widened errors.",
                    slow.text);
  else if (health.rough_count > 0 && !health.slow_planes)
    diagnostics_add(diagnostics, GRADE_NOTE, TOPIC_SECTORS,
                    "Some wrapping sectors were rarely visited, so %d of the R_n and twist ratios, "
                    "those nearest to 0 or 1, have rough errors that may be too small.",
                    health.rough_count);
}

static const char *obstacle(const Analysis *analysis, int index) {
  const Model *model = &analysis->model;
  if (needs_sector_changes(model))
    return needs_sector_changes(model);
  if (index > geometry_planes(&model->geometry))
    return "the lattice has fewer planes";
  return index > bits_count(reachable_planes(model))
             ? "it is exactly 0, as so many planes cannot wrap"
             : NULL;
}

const Result wrapping_result = {.key = "R",
                                .label = "R",
                                .topics = TOPIC_VACUUM | TOPIC_SECTORS,
                                .applies = has_sectors,
                                .count = count,
                                .block = "sector",
                                .compute = compute,
                                .explain = explain,
                                .noun = "R_n",
                                .kin = TOPIC_SECTORS,
                                .obstacle = obstacle};
