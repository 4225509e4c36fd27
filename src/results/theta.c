/* Theta: the occupied fraction of plaquettes in the vacuum. */
#include "shared.h"

/* It speaks for all results that need the vacuum. */
static void explain(Evidence *evidence, const Findings *findings, Diagnostics *diagnostics) {
  const Model *model = evidence->model;
  if (model_is_snake(model)) /* some lanes are always there */
    return;
  long long seen = evidence_bins_with(evidence, "vacuum");
  long long bins = evidence->samples[TABLE_FINE].ensemble.bins;
  const char *withheld = "so there is no Theta, plaquette, R, twist ratio, G, C or v0";
  const char *mend = model->weight == WEIGHT_ADAPTIVE
                         ? "Run longer, or anew with more run.thermalization"
                         : "Run longer, or anew with the adaptive weight";
  if (seen == 0)
    diagnostics_add(diagnostics, GRADE_WARNING, TOPICS_NORMALISED,
                    "The lines never returned to the vacuum, %s. %s.", withheld, mend);
  else if (!findings_get(findings, &theta_result, NULL)->entries->known)
    diagnostics_add(diagnostics, GRADE_WARNING, TOPICS_NORMALISED,
                    "The lines rarely returned to the vacuum (in %lld of %lld bins), %s. %s.", seen,
                    bins, withheld, mend);
  else if (model_has_lines(model) && evidence_is_rare(evidence, "vacuum"))
    diagnostics_add(diagnostics, GRADE_WARNING, TOPICS_NORMALISED,
                    "The lines rarely returned to the vacuum (in %lld of %lld bins), so the errors "
                    "of all but the masses are rough. %s.",
                    seen, bins, mend);
}

const Result theta_result = {.key = "theta",
                             .label = "Theta",
                             .topics = TOPIC_VACUUM,
                             .block = "vacuum_area",
                             .compute = compute_from_vacuum_area,
                             .explain = explain,
                             .kin = TOPIC_SURFACE};
