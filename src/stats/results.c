#include "parts.h"

Results results_create(const Analysis *analysis, const Series *series) {
  Sample sample = sample_create(series, analysis->bin, analysis->s_tau);
  Results results = {.vacuum = vacuum_results(&analysis->model, &sample),
                     .family_count = series->columns.families.count};
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    results.scalars[i] = scalar_result(&analysis->model, &sample, i);
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    results.acceptance[i] = acceptance_result(&analysis->model, &sample, i);
  for (int f = 0; f < results.family_count; f++)
    results.lines[f] = line_results_create(analysis, &sample, f);

  if (sample.ensemble.bins == 0) {
    warnings_add(&results.warnings, "The run is too short: nothing has been measured yet.");
  } else if (sample.ensemble.bins < FEWEST_BINS) {
    warnings_add(&results.warnings,
                 "The run is too short for any error: it has %d of the %d bins that one needs.",
                 (int)sample.ensemble.bins, FEWEST_BINS);
  } else {
    diagnose(analysis, &sample, &results);
    explain_missing_results(analysis, &sample, &results);
  }
  explain_absent_columns(&analysis->model, series, &results.warnings);
  sample_destroy(&sample);
  return results;
}

void results_destroy(Results *results) {
  for (int f = 0; f < results->family_count; f++)
    line_results_destroy(&results->lines[f]);
  warnings_destroy(&results->warnings);
  *results = (Results){0};
}
