#include "checks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

const Acceptance acceptances[ACCEPTANCE_COUNT] = {
    {"cf", "CF", "cf_taken", false},
    {"ps", "PS", "ps_taken", true},
    {"vacuum_exit", "PS out of the vacuum", "exits", true}};

static double acceptance_of(const Evidence *evidence, const Acceptance *acceptance) {
  const ColumnBlock *taken = evidence_block(evidence, acceptance->block);
  if (!measured_has(evidence->measured, taken) ||
      (acceptance->needs_lines && !model_has_lines(evidence->model)))
    return NAN;
  double tries = evidence_sum(evidence, taken->denominator.text);
  return tries > 0 ? evidence_sum(evidence, acceptance->block) / tries : NAN;
}

static int64_t analysed_iterations(const Evidence *evidence) {
  const Series *series = evidence->samples[TABLE_FINE].series;
  int column = evidence_block(evidence, "rounds")->first;
  int64_t total = 0;
  for (int r = 0; r < series->replica_count; r++) {
    int64_t rounds = 0;
    for (int64_t i = 0; i < series->replicas[r].bin_count; i++)
      rounds += (int64_t)series->replicas[r].bins[i * series->columns + column];
    total += rounds / series->iteration;
  }
  return total;
}

static Assessment with_counts(const Evidence *evidence, Findings findings) {
  Assessment assessment = {analysed_iterations(evidence), findings, .round_trips = -1};
  if (model_has_lines(evidence->model) &&
      measured_has(evidence->measured, evidence_block(evidence, "round_trips")))
    assessment.round_trips = (int64_t)evidence_sum(evidence, "round_trips");
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    assessment.acceptance[i] = acceptance_of(evidence, &acceptances[i]);
  return assessment;
}

static void explain_few_bins(const Sample *sample, Diagnostics *diagnostics) {
  const char *mend =
      sample->series->discarded ? "Run longer, or lower analysis.discard" : "Run longer";
  if (sample->ensemble.bins == 0)
    diagnostics_add(diagnostics, GRADE_WARNING, TOPIC_SURFACE,
                    "The run is too short: nothing has been measured yet%s. %s.",
                    sample->series->discarded ? " beyond what is discarded" : "", mend);
  else
    diagnostics_add(
        diagnostics, GRADE_WARNING, TOPIC_SURFACE,
        "The run is too short for any error: it has %d of the %d bins that one needs. %s.",
        (int)sample->ensemble.bins, FEWEST_BINS, mend);
}

static bool is_made_from(const Evidence *evidence, const Result *result, const char *name) {
  const ColumnBlock *own = result->block ? evidence_block(evidence, result->block) : NULL;
  return own && (strcmp(own->name.text, name) == 0 || strcmp(own->denominator.text, name) == 0);
}

/* A run that is older than a measurement never gets its columns. */
static void explain_absent(const Evidence *evidence, const ColumnBlock *block,
                           Diagnostics *diagnostics) {
  const char *name = block->name.text;
  if (measured_has(evidence->measured, block) ||
      (strcmp(name, "round_trips") == 0 && !model_has_lines(evidence->model)))
    return;
  char needing[256] = "";
  for (const Result *const *result = all_results; *result; result++) {
    size_t used = strlen(needing);
    if (is_made_from(evidence, *result, name))
      (void)snprintf(needing + used, sizeof needing - used, "%s%s", used ? " or " : "",
                     (*result)->key);
  }
  int index = 0;
  while (!evidence->measured->series[block->table].absent[block->first + index])
    index++;
  Diagnostic *note = diagnostics_add(
      diagnostics, GRADE_NOTE, strncmp(name, "lines", strlen("lines")) == 0 ? TOPIC_LINES : 0,
      "This run does not store the column %s, so it has no %s.",
      column_block_name(block, index).text, *needing ? needing : "result that needs it");
  for (const Result *const *result = all_results; *result; result++)
    if (is_made_from(evidence, *result, name))
      diagnostic_name(note, *result);
}

/* Moves the items of `more` to the end. */
static void append(Diagnostics *diagnostics, Diagnostics *more) {
  diagnostics->items = reallocate(
      diagnostics->items, (size_t)diagnostics->count + (size_t)more->count, sizeof(Diagnostic));
  for (int i = 0; i < more->count; i++)
    diagnostics->items[diagnostics->count++] = more->items[i];
  free(more->items);
}

Assessment assessment_create(const Analysis *analysis, const Measured *measured) {
  Evidence evidence = evidence_create(analysis, measured);
  bool few_bins = evidence.samples[TABLE_FINE].ensemble.bins < FEWEST_BINS;
  Diagnostics explanations = {0};
  Assessment assessment =
      with_counts(&evidence, findings_create(&evidence, few_bins ? NULL : &explanations));
  if (few_bins) {
    explain_few_bins(&evidence.samples[TABLE_FINE], &assessment.diagnostics);
  } else { /* Causes come before the gaps that they leave. */
    check_round_trips(&evidence, &assessment);
    check_stations(&evidence, &assessment);
    check_estimates(&evidence, &assessment);
    check_thermalization(&evidence, &assessment);
    append(&assessment.diagnostics, &explanations);
  }
  for (int i = 0; i < measured->layout.block_count; i++)
    explain_absent(&evidence, &measured->layout.blocks[i], &assessment.diagnostics);
  assessment.target = target_status_of(&evidence, &assessment);
  check_weight(analysis, &assessment);
  check_width(&analysis->model, &assessment);
  evidence_destroy(&evidence);
  return assessment;
}

TargetStatus assessment_of_target(const Analysis *analysis, const Measured *measured) {
  Evidence evidence = evidence_create(analysis, measured);
  Assessment assessment =
      with_counts(&evidence, findings_of_one(&evidence, analysis->target.result));
  TargetStatus status = target_status_of(&evidence, &assessment);
  assessment_destroy(&assessment);
  evidence_destroy(&evidence);
  if (status.verdict == TARGET_REACHED || status.verdict == TARGET_ABSENT) {
    assessment = assessment_create(analysis, measured);
    status = assessment.target;
    assessment_destroy(&assessment);
  }
  return status;
}

void assessment_destroy(Assessment *assessment) {
  findings_destroy(&assessment->findings);
  diagnostics_destroy(&assessment->diagnostics);
  *assessment = (Assessment){0};
}
