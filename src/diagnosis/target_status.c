/* A target among a run's results. */
#include "checks.h"

#include <math.h>
#include <stdio.h>

/* A run that stops on its error prefers the moments at which that is underestimated. With this many
 * autocorrelation times the error is known well enough for that not to matter. */
enum { TARGET_IN_TAUS = 200 };

static Estimate estimate_of(const Assessment *assessment, Target target) {
  return findings_get(&assessment->findings, target.result, NULL)->entries[target.index];
}

/* What a run without a target seems to be for. */
static Target purpose(const Model *model, const Assessment *assessment) {
  Target target = target_default(model);
  if (target.result == &interface_result ||
      (estimate_of(assessment, target).known &&
       (target.result != &force_result || model_is_snake(model))))
    return target;
  const Finding *force = findings_get(&assessment->findings, &force_result, NULL);
  for (int r = force->count - 1; r >= 0 && family_is_cut(&force->place.family); r--)
    if (force->entries[r].known && (!force_result.remark(force, r).text[0] || r == 0))
      return (Target){&force_result, r};
  bool for_sectors = model_turns_lines(model) && first_estimate(assessment, &wrapping_result).known;
  return (Target){for_sectors ? &wrapping_result : &theta_result, 0};
}

static void settle(TargetStatus *status, TargetVerdict verdict, const char *reason) {
  status->verdict = verdict;
  (void)snprintf(status->reason, sizeof status->reason, "%s", reason);
}

static void check_trust(const Ensemble *ensemble, const Assessment *assessment,
                        TargetStatus *status) {
  const Estimate *estimate = &status->estimate;
  const Diagnostic *doubt = diagnostics_gravest(&assessment->diagnostics, status->target.result);
  double taus = (double)ensemble->bins * ensemble->bin / estimate->tau_int;

  if (doubt && doubt->grade > GRADE_NOTE)
    settle(status, doubt->grade == GRADE_WARNING ? TARGET_DOUBTFUL : TARGET_BLOCKED, doubt->text);
  else if (taus < TARGET_IN_TAUS || estimate->truncated)
    settle(status, TARGET_DOUBTFUL, "The run spans too few of its autocorrelation times.");
  else if (estimate->rough)
    settle(status, TARGET_DOUBTFUL, "It rests on wrapping sectors that were rarely visited.");
}

/* The bins that a result's error rests on. */
static const Ensemble *ensemble_of(const Evidence *evidence, const Result *result) {
  const ColumnBlock *block = result->block ? evidence_block(evidence, result->block) : NULL;
  return &evidence->samples[block ? block->table : TABLE_FINE].ensemble;
}

TargetStatus target_status_of(const Evidence *evidence, const Assessment *assessment) {
  const Analysis *analysis = evidence->analysis;
  const Sample *sample = &evidence->samples[TABLE_FINE];
  Target target = analysis->target.result ? analysis->target : purpose(evidence->model, assessment);
  int replicas = sample->ensemble.replicas;
  TargetStatus status = {.target = target,
                         .estimate = estimate_of(assessment, target),
                         .relative_error = NAN,
                         .iterations = NAN,
                         .least_growth = NAN,
                         .analysed = (double)assessment->analysed / replicas,
                         .bins = (double)sample->ensemble.bins / replicas,
                         .discarded = (double)sample->series->discarded,
                         .verdict = TARGET_REACHED};
  const Estimate *estimate = &status.estimate;
  if (!estimate->known) {
    const Diagnostic *cause = diagnostics_gravest(&assessment->diagnostics, target.result);
    settle(&status, TARGET_ABSENT, cause ? cause->text : "");
    return status;
  }
  double size = target.result->logarithmic ? 1 : fabs(estimate->value),
         wanted = analysis->relative_error;
  status.relative_error = size > 0 ? estimate->error / size : INFINITY;
  if (wanted == 0)
    return status;

  status.iterations =
      status.discarded + fmax(status.analysed * pow(status.relative_error / wanted, 2),
                              TARGET_IN_TAUS * estimate->tau_int / replicas);
  status.least_growth = pow(estimate->error / (size + 2 * estimate->error) / wanted, 2);
  const Finding *finding = findings_get(&assessment->findings, target.result, NULL);
  const char *limit = target.result->limit ? target.result->limit(finding, wanted) : NULL;
  if (status.relative_error <= wanted)
    check_trust(ensemble_of(evidence, target.result), assessment, &status);
  else if (limit)
    settle(&status, TARGET_BLOCKED, limit);
  else
    status.verdict = size <= 3 * estimate->error ? TARGET_ZERO : TARGET_IMPRECISE;
  return status;
}
