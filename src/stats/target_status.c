/* A target among a run's results. */
#include "parts.h"

#include <math.h>
#include <stdio.h>

/* A run that stops on its error prefers the moments at which that is underestimated. With this many
 * autocorrelation times the error is known well enough for that not to matter. */
enum { TARGET_IN_TAUS = 200 };

static Estimate estimate_of(const Results *results, Target target) {
  const LineResults *lines = &results->lines[0];
  const AxisResults *axis = &lines->axes[0];
  switch (target.result) {
  case RESULT_R:
    return results->vacuum.wrapping[target.index];
  case RESULT_TWIST:
    return results->vacuum.twist[target.index];
  case RESULT_INTERFACE:
    return results->interface;
  case RESULT_G:
    return lines->points[target.index].log_g;
  case RESULT_C:
    return axis->log_c[target.index];
  case RESULT_MASS:
    return axis->masses[target.index];
  case RESULT_E0:
    return axis->plateau.energy;
  case RESULT_V0:
    return axis->amplitude;
  case RESULT_POTENTIAL:
  case RESULT_FORCE:
  case RESULT_LUSCHER:
    return axis->potential[target.result - RESULT_POTENTIAL][target.index].estimate;
  default:
    return results->scalars[target.result];
  }
}

/* What a run without a target seems to be for. */
static Target purpose(const Model *model, const Results *results) {
  Target target = target_default(model);
  if (target.result == RESULT_INTERFACE || estimate_of(results, target).known)
    return target;
  if (model_has_lines(model)) {
    const AxisResults *axis = &results->lines[0].axes[0];
    const AtDistance *force = axis->potential[POTENTIAL_FORCE];
    for (int r = axis->count - 1; r >= 0 && family_is_cut(&results->lines[0].family); r--)
      if (force[r].estimate.known && (!force[r].spoilt || r == 0))
        return (Target){RESULT_FORCE, r};
  }
  bool for_sectors = model_turns_lines(model) && results->vacuum.has_sectors;
  return (Target){for_sectors ? RESULT_R : OBSERVABLE_THETA, 0};
}

static void settle(TargetStatus *status, TargetVerdict verdict, const char *reason) {
  status->verdict = verdict;
  (void)snprintf(status->reason, sizeof status->reason, "%s", reason);
}

/* The plateau has moved out to the last two masses, and excited states still exceed the error. */
static bool lacks_room(const Results *results, Target target, double relative_error) {
  const AxisResults *axis = &results->lines[0].axes[0];
  const Plateau *plateau = &axis->plateau;
  double shift = target.result == RESULT_E0 ? plateau->contamination / plateau->energy.value
                                            : plateau->amplitude_contamination;
  return RESULTS(target.result) & RESULTS_ENERGY && plateau->range.first >= axis->count - 2 &&
         shift > relative_error;
}

static void check_trust(const Ensemble *ensemble, const Results *results, TargetStatus *status) {
  const Estimate *estimate = &status->estimate;
  const Diagnostic *doubt =
      diagnostics_gravest(&results->diagnostics, RESULTS(status->target.result));
  double taus = (double)ensemble->bins * ensemble->bin / estimate->tau_int;

  if (doubt && doubt->grade > GRADE_NOTE)
    settle(status, doubt->grade == GRADE_WARNING ? TARGET_DOUBTFUL : TARGET_BLOCKED, doubt->text);
  else if (taus < TARGET_IN_TAUS || estimate->truncated)
    settle(status, TARGET_DOUBTFUL, "The run spans too few of its autocorrelation times.");
  else if (estimate->rough)
    settle(status, TARGET_DOUBTFUL, "It rests on wrapping sectors that were rarely visited.");
}

TargetStatus target_status_of(const Analysis *analysis, const Sample *sample,
                              const Results *results) {
  Target target = analysis->has_target ? analysis->target : purpose(&analysis->model, results);
  TargetStatus status = {.target = target,
                         .estimate = estimate_of(results, target),
                         .logarithmic = target.result == RESULT_G || target.result == RESULT_C,
                         .relative_error = NAN,
                         .iterations = NAN,
                         .least_growth = NAN,
                         .verdict = TARGET_REACHED};
  const Estimate *estimate = &status.estimate;
  if (!estimate->known) {
    const Diagnostic *cause = diagnostics_gravest(&results->diagnostics, RESULTS(target.result));
    settle(&status, TARGET_ABSENT, cause ? cause->text : "");
    return status;
  }
  double size = status.logarithmic ? 1 : fabs(estimate->value), wanted = analysis->relative_error;
  status.relative_error = size > 0 ? estimate->error / size : INFINITY;
  if (wanted == 0)
    return status;

  double analysed = (double)results->analysed / sample->ensemble.replicas;
  status.iterations = (double)sample->series->discarded +
                      fmax(analysed * pow(status.relative_error / wanted, 2),
                           TARGET_IN_TAUS * estimate->tau_int / sample->ensemble.replicas);
  status.least_growth = pow(estimate->error / (size + 2 * estimate->error) / wanted, 2);
  if (status.relative_error <= wanted)
    check_trust(&sample->ensemble, results, &status);
  else if (lacks_room(results, target, wanted))
    settle(&status, TARGET_BLOCKED,
           "The lattice is so narrow that excited states alone exceed that error. Use a wider "
           "one, or ask for less.");
  else
    status.verdict = size <= 3 * estimate->error ? TARGET_ZERO : TARGET_IMPRECISE;
  return status;
}
