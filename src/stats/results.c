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

static int64_t analysed_iterations(const Series *series) {
  int64_t total = 0;
  for (int r = 0; r < series->replica_count; r++) {
    int64_t rounds = 0;
    for (int64_t i = 0; i < series->replicas[r].bin_count; i++)
      rounds += (int64_t)series->replicas[r].bins[i * series->columns.count + COLUMN_ROUNDS];
    total += rounds / series->iteration;
  }
  return total;
}

/* Those that are not `wanted` may be left unknown. */
static Results estimate(const Analysis *analysis, const Sample *sample, unsigned wanted) {
  const Model *model = &analysis->model;
  Results results = {.interface = interface_result(sample),
                     .analysed = analysed_iterations(sample->series),
                     .round_trips = -1,
                     .diagnostics.possible = results_of_model(model)};
  if (wanted & RESULTS_SECTORS)
    results.vacuum = vacuum_results(model, sample);
  if (model_has_lines(model) && series_has(sample->series, COLUMN_ROUND_TRIPS))
    results.round_trips = (int64_t)sample_sum(sample, COLUMN_ROUND_TRIPS);
  for (int i = 0; i < OBSERVABLE_COUNT; i++)
    results.scalars[i] = scalar_result(model, sample, i);
  for (int i = 0; i < ACCEPTANCE_COUNT; i++)
    results.acceptance[i] = acceptance_result(model, sample, i);
  for (int f = 0; f < sample->series->columns.families.count; f++)
    if (wanted & results_on_axis(f, 0, RESULTS_LINES))
      results.lines[results.family_count++] = line_results_create(analysis, sample, f, wanted);
  return results;
}

static void explain_few_bins(const Sample *sample, Diagnostics *diagnostics) {
  const char *mend =
      sample->series->discarded ? "Run longer, or lower analysis.discard" : "Run longer";
  if (sample->ensemble.bins == 0)
    diagnostics_add(diagnostics, GRADE_WARNING, RESULTS_ALL,
                    "The run is too short: nothing has been measured yet%s. %s.",
                    sample->series->discarded ? " beyond what is discarded" : "", mend);
  else
    diagnostics_add(
        diagnostics, GRADE_WARNING, RESULTS_ALL,
        "The run is too short for any error: it has %d of the %d bins that one needs. %s.",
        (int)sample->ensemble.bins, FEWEST_BINS, mend);
}

Results results_create(const Analysis *analysis, const Series *series) {
  Sample sample = sample_create(series, analysis->s_tau);
  Results results = estimate(analysis, &sample, RESULTS_ALL);
  if (sample.ensemble.bins < FEWEST_BINS) {
    explain_few_bins(&sample, &results.diagnostics);
  } else {
    check_round_trips(analysis, &sample, &results);
    check_estimates(&sample, &results);
    check_thermalization(analysis, &sample, &results);
    explain_missing_results(analysis, &sample, &results);
  }
  explain_absent_columns(&analysis->model, series, &results.diagnostics);
  results.target_status = target_status_of(analysis, &sample, &results);
  check_weight(analysis, &results);
  check_width(&analysis->model, &results);
  sample_destroy(&sample);
  return results;
}

TargetStatus results_target_status(const Analysis *analysis, const Series *series) {
  Sample sample = sample_create(series, analysis->s_tau);
  Results results = estimate(analysis, &sample, RESULTS(analysis->target.result));
  TargetStatus status = target_status_of(analysis, &sample, &results);
  results_destroy(&results);
  sample_destroy(&sample);
  if (status.verdict == TARGET_REACHED || status.verdict == TARGET_ABSENT) {
    results = results_create(analysis, series);
    status = results.target_status;
    results_destroy(&results);
  }
  return status;
}

void results_destroy(Results *results) {
  for (int f = 0; f < results->family_count; f++)
    line_results_destroy(&results->lines[f]);
  diagnostics_destroy(&results->diagnostics);
  *results = (Results){0};
}
