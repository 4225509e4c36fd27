/* Signs in the estimates that they are wrong. A run has hundreds of them, so each test is strict
 * enough that a sound run rarely fails any. */
#include "parts.h"

#include <math.h>
#include <stdio.h>

#include "z2surf/model/tuning.h"

enum { RUN_IN_TAUS = 50 }; /* a shorter run underestimates its errors */

static const double FALSE_ALARM_RATE = 1e-3; /* of the test of the replicas, for a whole run */

/* A larger error of a logarithm comes from rare events, which mimic every fault. */
static const double LARGEST_RELATIVE_ERROR = 0.2;

/* The worst cases among the estimates of a run, and the results that rest on suspect ones. */
typedef struct {
  double iterations;
  int count;
  unsigned slow, truncated;
  Estimate slowest, most_disputed;
  const char *slowest_name, *disputed_name;
} Survey;

static void survey_add(Survey *survey, const Estimate *estimate, const char *name,
                       unsigned affects) {
  if (!estimate->known || estimate->error == 0)
    return;
  survey->count++;
  if (!survey->most_disputed.known || estimate->q_value < survey->most_disputed.q_value) {
    survey->most_disputed = *estimate;
    survey->disputed_name = name;
  }
  if (estimate->rough) /* its tau_int is that of one or two excursions */
    return;
  survey->slow |= survey->iterations < RUN_IN_TAUS * estimate->tau_int ? affects : 0;
  survey->truncated |= estimate->truncated ? affects : 0;
  if (!survey->slowest.known || estimate->tau_int > survey->slowest.tau_int) {
    survey->slowest = *estimate;
    survey->slowest_name = name;
  }
}

static void survey_lines(Survey *survey, const LineResults *lines, int family) {
  for (int i = 0; i < lines->point_count; i++)
    if (lines->points[i].log_g.error < LARGEST_RELATIVE_ERROR)
      survey_add(survey, &lines->points[i].log_g, "G", results_on_axis(family, 0, RESULTS_POINTS));
  for (int i = 0; i < lines->axis_count; i++) {
    const AxisResults *axis = &lines->axes[i];
    survey_add(survey, &axis->plateau.energy, "E0", results_on_axis(family, i, RESULTS_ENERGY));
    for (int y = 0; y <= axis->count; y++)
      if (axis->log_c[y].error < LARGEST_RELATIVE_ERROR)
        survey_add(survey, &axis->log_c[y], "C(y)", results_on_axis(family, i, RESULTS_SLICES));
  }
}

static Survey survey_make(const Ensemble *ensemble, const Results *results) {
  Survey survey = {.iterations = (double)ensemble->bins * ensemble->bin};
  /* All else is measured on the surface whose area these follow. */
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    survey_add(&survey, &results->scalars[i], observable_at(i, 1).label, RESULTS_ALL);
  survey_add(&survey, &results->interface, "the interface", RESULTS(RESULT_INTERFACE));
  for (int n = 0; n <= results->vacuum.planes; n++)
    survey_add(&survey, &results->vacuum.wrapping[n], "R_n", RESULTS_SECTORS);
  for (int twist = 1; twist < 1 << results->vacuum.planes; twist++)
    survey_add(&survey, &results->vacuum.twist[twist], "a twist ratio", RESULTS_SECTORS);
  for (int f = 0; f < results->family_count; f++)
    survey_lines(&survey, &results->lines[f], f);
  return survey;
}

void check_estimates(const Sample *sample, Results *results) {
  Diagnostics *diagnostics = &results->diagnostics;
  Survey survey = survey_make(&sample->ensemble, results);
  if (survey.slow)
    diagnostics_add(diagnostics, GRADE_WARNING, survey.slow | survey.truncated,
                    "The run is too short for its autocorrelation time: its %lld bins span only "
                    "%.0f tau_int of %s, where %d are needed, so errors may be too small. Raise "
                    "run.iterations.",
                    (long long)sample->ensemble.bins, survey.iterations / survey.slowest.tau_int,
                    survey.slowest_name, RUN_IN_TAUS);
  else if (survey.truncated)
    diagnostics_add(diagnostics, GRADE_WARNING, survey.truncated,
                    "Each replica is too short for its autocorrelation time tau_int, so errors "
                    "may be too small; raise run.iterations.");
  char subject[64] = "";
  if (survey.count > 0 && survey.most_disputed.q_value * survey.count < FALSE_ALARM_RATE)
    (void)snprintf(subject, sizeof subject, "%s (Q = %.1g)", survey.disputed_name,
                   survey.most_disputed.q_value);
  else if (sample->ensemble.replicas > 1 && replicas_differ_in_area(sample))
    (void)snprintf(subject, sizeof subject, "the area");
  if (subject[0])
    diagnostics_add(diagnostics, GRADE_WARNING, RESULTS_ALL,
                    "The replicas disagree on %s: some may be stuck in a sector or a phase, or not "
                    "thermalised, and the errors do not allow for that. Run longer, and raise "
                    "analysis.discard until they agree.",
                    subject);
}

void check_width(const Model *model, Results *results) {
  if (results->lines[0].axes[0].plateau.energy.known && tuning_is_narrow(model))
    diagnostics_add(
        &results->diagnostics, GRADE_NOTE, RESULTS_ENERGY,
        "The plane is narrow for a string of size 1/sqrt(sigma) = %.2g. That can shift "
        "E0 by several per cent from its value on a wide one, which is not in the error.",
        tuning_string_size(model));
}

void check_weight(const Analysis *analysis, Results *results) {
  const Model *model = &analysis->model;
  const Estimate *energy = &results->lines[0].axes[0].plateau.energy;
  double misfit =
      energy->known && analysis->automatic_plateau
          ? tuning_weight_misfit(model, energy->value, 0.15 * energy->value + 3 * energy->error)
          : tuning_expected_misfit(model);
  if (misfit == 0)
    return;
  /* A weight changes errors only, so a target that was reached despite it is sound. */
  bool reached = analysis->relative_error > 0 && results->target_status.verdict == TARGET_REACHED;
  diagnostics_add(&results->diagnostics, reached ? GRADE_NOTE : GRADE_LASTING_WARNING,
                  RESULTS_LINES | (misfit > 0 ? RESULTS_NORMALISED : 0),
                  "The given weight does not fit this beta and length: weight.%s is too %s, so "
                  "the lines keep %s the vacuum, by a factor of about e^%.0f across the plane. "
                  "Start a new run with weight.form = \"adaptive\".",
                  model->mass > 0 ? "mass" : "string_tension", misfit > 0 ? "large" : "small",
                  misfit > 0 ? "away from" : "near", fabs(misfit));
}
