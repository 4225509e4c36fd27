#include "parts.h"

/* After fewer round trips, the ratio of the visits only says when the lines happened to pass. */
static Estimate interface_result(const Sample *sample) {
 const int fewest_trips = 4;
  ColumnRange columns = sample->series->columns.interface;
  if (columns.count == 0 || sample_sum(sample, COLUMN_ROUND_TRIPS) < fewest_trips)
    return (Estimate){0};
  Signal unwrapped = signal_create(sample, columns.first);
  Signal wrapped = signal_create(sample, columns.first + 1);
  Estimate estimate = signal_log_ratio(&sample->ensemble, &unwrapped, &wrapped);
  signal_destroy(&unwrapped);
  signal_destroy(&wrapped);
  return estimate;
}

Results results_create(const Analysis *analysis, const Series *series) {
  Sample sample = sample_create(series, analysis->bin, analysis->s_tau);
  Results results = {.vacuum = vacuum_results(&analysis->model, &sample),
                     .interface = interface_result(&sample),
                     .round_trips = -1,
                     .family_count = series->columns.families.count};
  if (model_has_lines(&analysis->model) && series_has(series, COLUMN_ROUND_TRIPS))
    results.round_trips = (int64_t)sample_sum(&sample, COLUMN_ROUND_TRIPS);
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
    check_round_trips(&analysis->model, &sample, &results);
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
