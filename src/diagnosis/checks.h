/* The steps of assessment_create(). */
#pragma once

#include "z2surf/diagnosis/assessment.h"
#include "z2surf/estimators/correlators.h"

/* The first entry of a result at the first place; unknown if the model has none. */
static inline Estimate first_estimate(const Assessment *assessment, const Result *result) {
  const Finding *finding = findings_get(&assessment->findings, result, NULL);
  return finding->count > 0 ? finding->entries[0] : (Estimate){0};
}

/* Whether the second halves of two replicas have clearly different areas. */
bool replicas_differ_in_area(const Evidence *evidence);

/* Each adds diagnostics. Of lines that are frozen, or have made too few round trips: */
void check_round_trips(const Evidence *evidence, Assessment *assessment);

/* Of the snake's lanes, links and rows. */
void check_stations(Evidence *evidence, Assessment *assessment);

/* Of a run that is short for its autocorrelation, and of replicas that disagree. */
void check_estimates(const Evidence *evidence, Assessment *assessment);

/* Of a start that has not been forgotten. */
void check_thermalization(const Evidence *evidence, Assessment *assessment);

/* Of an energy that the width of the lattice may have shifted. */
void check_width(const Model *model, Assessment *assessment);

/* Of a given weight that does not fit. It needs the target's status. */
void check_weight(const Analysis *analysis, Assessment *assessment);

/* It goes by the diagnostics that there are so far. */
TargetStatus target_status_of(const Evidence *evidence, const Assessment *assessment);
