#include "z2surf/summary/summary.h"

#include <inttypes.h>
#include <math.h>

#include "text_results.h"
#include "z2surf/base/units.h"

static void print_purpose(FILE *stream, const Summary *summary) {
  const Settings *settings = &summary->run.settings;
  const TargetStatus *status = &summary->assessment.target;
  const Diagnostic *doubt =
      diagnostics_gravest(&summary->assessment.diagnostics, status->target.result);
  bool warned = doubt && doubt->grade > GRADE_NOTE;
  (void)fputs(target_name(&settings->model, status->target).text, stream);
  if (status->verdict == TARGET_ABSENT) {
    (void)fprintf(stream, " has no value. %s\n",
                  warned ? "See the warning below." : status->reason);
    return;
  }
  (void)fprintf(stream, " = %s", entry_notation(status->target.result, status->estimate).text);
  if (isfinite(status->relative_error))
    (void)fprintf(stream, ", an error of %.3g%%", 100 * status->relative_error);
  if (settings->relative_error > 0)
    (void)fprintf(stream, "; the target of %.3g%% is %s", 100 * settings->relative_error,
                  status->verdict == TARGET_REACHED ? "reached" : "not reached");
  (void)fprintf(stream, ".%s%s\n", warned || status->reason[0] ? " " : "",
                warned ? "Do not publish it: see the warning below." : status->reason);
}

static void print_heading(FILE *stream, const Summary *summary) {
  const StoredRun *run = &summary->run;
  const Settings *settings = &run->settings;
  const Geometry *geometry = &settings->model.geometry;
  (void)fprintf(stream, "Results of %s on ", settings_algorithm_name(settings->model.algorithm));
  (void)fputs(units_extent(geometry->extent, geometry->dimension).text, stream);
  (void)fprintf(stream, " at beta = %.10g\n", settings->model.beta);
  print_purpose(stream, summary);
  (void)fprintf(stream, "%" PRId64, run->iterations);
  if (settings->iterations > 0)
    (void)fprintf(stream, " of %" PRId64, settings->iterations);
  (void)fputs(" iterations", stream);
  if (settings->replicas > 1)
    (void)fprintf(stream, " in each of %d replicas", settings->replicas);
  (void)fprintf(stream, ", in bins of %" PRId64 "; %s; state checksum %016" PRIx64 "\n",
                summary->bin, run->complete ? "complete" : "unfinished", run->state_checksum);
  if (run->thermalization[1] > settings->thermalization)
    (void)fprintf(stream, "Thermalisation was extended to %s%" PRId64 " iterations.\n",
                  run->thermalization[0] < run->thermalization[1] ? "up to " : "",
                  run->thermalization[1]);
  if (summary->discarded > 0)
    (void)fprintf(stream, "The first %" PRId64 " are discarded.\n", summary->discarded);
  if (run->lost_bins > 0)
    (void)fprintf(stream, "The run was repaired and has lost %s.\n",
                  units_count(run->lost_bins, "bin").text);
  (void)fputc('\n', stream);
}

static void print_acceptance(FILE *stream, const Assessment *assessment) {
  const double *rates = assessment->acceptance;
  int printed = 0;
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    if (!isnan(rates[i]))
      (void)fprintf(stream, "%s %s %.3g%%", printed++ ? "," : "\nAcceptance:", acceptances[i].label,
                    100 * rates[i]);
  if (printed)
    (void)fputc('\n', stream);
  if (assessment->round_trips >= 0)
    (void)fprintf(stream, "Round trips of the lines: %" PRId64 "\n", assessment->round_trips);
}

static void print_diagnostic(FILE *stream, const Model *model, const Diagnostic *diagnostic) {
  (void)fprintf(stream, "\n%s: %s\n", diagnostic->grade == GRADE_NOTE ? "Note" : "Warning",
                diagnostic->text);
  Affected affected = diagnostic_keys(diagnostic, model);
  if (affected.all)
    (void)fputs("  It affects all results.\n", stream);
  for (int i = 0; i < affected.count && !affected.all; i++)
    (void)fprintf(stream, "%s%s%s", i ? ", " : "  It affects ", affected.keys[i],
                  i + 1 < affected.count ? "" : ".\n");
}

/* Warnings come last, where a terminal still shows them. */
static void print_diagnostics(FILE *stream, const Model *model, const Diagnostics *diagnostics,
                              bool notes) {
  int hidden = 0;
  for (int i = 0; i < diagnostics->count; i++)
    if (diagnostics->items[i].grade == GRADE_NOTE && notes)
      print_diagnostic(stream, model, &diagnostics->items[i]);
    else
      hidden += diagnostics->items[i].grade == GRADE_NOTE;
  if (hidden > 0)
    (void)fprintf(stream, "%s; 'z2surf summary --notes' shows %s.\n",
                  units_count(hidden, "note").text, hidden > 1 ? "them" : "it");
  for (int i = 0; i < diagnostics->count; i++)
    if (diagnostics->items[i].grade > GRADE_NOTE)
      print_diagnostic(stream, model, &diagnostics->items[i]);
}

void summary_print(const Summary *summary, bool notes, FILE *stream) {
  const Model *model = &summary->run.settings.model;
  print_heading(stream, summary);
  print_findings(stream, model, &summary->assessment.findings);
  print_acceptance(stream, &summary->assessment);
  print_diagnostics(stream, model, &summary->assessment.diagnostics, notes);
}
