/* Signs in the estimates that they are wrong. A run has hundreds of them, so each test is strict
 * enough that a sound run rarely fails any. */
#include "checks.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/model/tuning.h"

enum { RUN_IN_TAUS = 50 }; /* a shorter run underestimates its errors */

static const double FALSE_ALARM_RATE = 1e-3; /* of the test of the replicas, for a whole run */

/* A larger error of a logarithm comes from rare events, which mimic every fault. */
static const double LARGEST_RELATIVE_ERROR = 0.2;

enum { SUSPECT_SLOW = 1, SUSPECT_TRUNCATED = 2 };

/* The worst cases among the estimates of a run. */
typedef struct {
  double iterations;
  int count;
  Estimate slowest, most_disputed;
  const char *slowest_name, *disputed_name;
} Survey;

/* Returns what is suspect about any entry. */
static unsigned survey_add(Survey *survey, const Finding *finding) {
  const Result *result = finding->result;
  const char *name = result->noun ? result->noun : result->label;
  unsigned suspect = 0;
  for (int i = 0; i < finding->count && !result->derived; i++) {
    const Estimate *estimate = &finding->entries[i];
    if (!estimate->known || estimate->error == 0 ||
        (result->logarithmic && estimate->error >= LARGEST_RELATIVE_ERROR))
      continue;
    survey->count++;
    if (!survey->most_disputed.known || estimate->q_value < survey->most_disputed.q_value) {
      survey->most_disputed = *estimate;
      survey->disputed_name = name;
    }
    if (estimate->rough) /* its tau_int is that of one or two excursions */
      continue;
    suspect |= survey->iterations < RUN_IN_TAUS * estimate->tau_int ? SUSPECT_SLOW : 0;
    suspect |= estimate->truncated ? SUSPECT_TRUNCATED : 0;
    if (!survey->slowest.known || estimate->tau_int > survey->slowest.tau_int) {
      survey->slowest = *estimate;
      survey->slowest_name = name;
    }
  }
  return suspect;
}

void check_estimates(const Evidence *evidence, Assessment *assessment) {
  const Ensemble *ensemble = &evidence->samples[TABLE_FINE].ensemble;
  const Findings *findings = &assessment->findings;
  Diagnostics *diagnostics = &assessment->diagnostics;
  Survey survey = {.iterations = (double)ensemble->bins * ensemble->bin};
  unsigned *suspect = allocate((size_t)findings->count, sizeof *suspect), any = 0;
  for (int i = 0; i < findings->count; i++)
    any |= suspect[i] = survey_add(&survey, &findings->items[i]);
  Diagnostic *short_run = NULL;
  if (any & SUSPECT_SLOW)
    short_run = diagnostics_add(
        diagnostics, GRADE_WARNING, 0,
        "The run is too short for its autocorrelation time: its %lld bins span only "
        "%.0f tau_int of %s, where %d are needed, so errors may be too small. Raise "
        "run.iterations.",
        (long long)ensemble->bins, survey.iterations / survey.slowest.tau_int, survey.slowest_name,
        RUN_IN_TAUS);
  else if (any)
    short_run =
        diagnostics_add(diagnostics, GRADE_WARNING, 0,
                        "Each replica is too short for its autocorrelation time tau_int, so errors "
                        "may be too small; raise run.iterations.");
  for (int i = 0; short_run && i < findings->count; i++) {
    const Finding *finding = &findings->items[i];
    unsigned topics = topics_at(&finding->place, finding->result->kin);
    short_run->topics |= suspect[i] ? topics : 0;
    if (suspect[i] && !topics)
      diagnostic_name(short_run, finding->result);
  }
  free(suspect);
  char subject[64] = "";
  if (survey.count > 0 && survey.most_disputed.q_value * survey.count < FALSE_ALARM_RATE)
    (void)snprintf(subject, sizeof subject, "%s (Q = %.1g)", survey.disputed_name,
                   survey.most_disputed.q_value);
  else if (ensemble->replicas > 1 && replicas_differ_in_area(evidence))
    (void)snprintf(subject, sizeof subject, "the area");
  if (subject[0])
    diagnostics_add(diagnostics, GRADE_WARNING, TOPIC_SURFACE,
                    "The replicas disagree on %s: some may be stuck in a sector or a phase, or not "
                    "thermalised, and the errors do not allow for that. Run longer, and raise "
                    "analysis.discard until they agree.",
                    subject);
}

void check_width(const Model *model, Assessment *assessment) {
  if (first_estimate(assessment, &energy_result).known && tuning_is_narrow(model))
    diagnostics_add(
        &assessment->diagnostics, GRADE_NOTE, TOPIC_PLATEAU,
        "The plane is narrow for a string of size 1/sqrt(sigma) = %.2g. That can shift "
        "E0 by several per cent from its value on a wide one, which is not in the error.",
        tuning_string_size(model));
}

void check_weight(const Analysis *analysis, Assessment *assessment) {
  const Model *model = &analysis->model;
  Estimate energy = first_estimate(assessment, &energy_result);
  double misfit =
      energy.known && analysis->automatic_plateau
          ? tuning_weight_misfit(model, energy.value, 0.15 * energy.value + 3 * energy.error)
          : tuning_expected_misfit(model);
  if (misfit == 0)
    return;
  /* A weight changes errors only, so a target that was reached despite it is sound. */
  bool reached = analysis->relative_error > 0 && assessment->target.verdict == TARGET_REACHED;
  diagnostics_add(&assessment->diagnostics, reached ? GRADE_NOTE : GRADE_LASTING_WARNING,
                  TOPIC_LINES | (misfit > 0 ? TOPICS_NORMALISED : 0),
                  "The given weight does not fit this beta and length: weight.%s is too %s, so "
                  "the lines keep %s the vacuum, by a factor of about e^%.0f across the plane. "
                  "Start a new run with weight.form = \"adaptive\".",
                  model->mass > 0 ? "mass" : "string_tension", misfit > 0 ? "large" : "small",
                  misfit > 0 ? "away from" : "near", fabs(misfit));
}
