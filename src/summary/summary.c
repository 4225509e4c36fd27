#include "z2surf/summary/summary.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

static void analyse(const Series *series, Summary *summary) {
  const Settings *settings = &summary->run.settings;
  Analysis analysis = {.model = settings->model,
                       .thermalization = settings->thermalization,
                       .bin = settings->bin,
                       .s_tau = settings->analysis.s_tau,
                       .automatic_plateau = settings->analysis.automatic_plateau,
                       .plateau = {settings->analysis.plateau[0], settings->analysis.plateau[1]}};
  summary->results = results_create(&analysis, series);
  summary->replica_count = series->replica_count;
  summary->replica_iterations = allocate((size_t)series->replica_count, sizeof(int64_t));
  for (int r = 0; r < series->replica_count; r++)
    summary->replica_iterations[r] = series->replicas[r].iterations;
  if (summary->run.notice[0])
    warnings_add(&summary->results.warnings, "%s", summary->run.notice);
  if (summary->run.lost_bins > 0)
    warnings_add(&summary->results.warnings,
                 "The run was repaired and has lost %lld of its bins. The results are those of the "
                 "remaining ones.",
                 (long long)summary->run.lost_bins);
}

bool summary_create(const char *directory, const char *const *overrides, int override_count,
                    Summary *summary, Error *error) {
  Series series;
  if (!stored_run_read(directory, &summary->run, &series, error))
    return false;
  bool ok = settings_override_analysis(&summary->run.settings, overrides, override_count, error);
  if (ok)
    analyse(&series, summary);
  else
    stored_run_destroy(&summary->run);
  series_destroy(&series);
  return ok;
}

void summary_destroy(Summary *summary) {
  stored_run_destroy(&summary->run);
  results_destroy(&summary->results);
  free(summary->replica_iterations);
}
