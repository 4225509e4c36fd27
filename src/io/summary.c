#include "z2surf/summary.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/files.h"
#include "z2surf/memory.h"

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

bool summary_publish(const char *directory, FILE *text, Error *error) {
  Summary summary;
  if (!summary_create(directory, NULL, 0, &summary, error))
    return false;
  char *json = summary_json(&summary, error);
  bool ok = json && files_replace(directory, "summary.json", json, strlen(json), error);
  if (text)
    summary_print(&summary, text);
  free(json);
  summary_destroy(&summary);
  return ok;
}

TwistName summary_twist_name(const Geometry *geometry, int twist) {
  TwistName name = {{0}};
  char *end = name.text;
  for (int plane = 0; plane < geometry_planes(geometry); plane++) {
    if (!(twist >> plane & 1))
      continue;
    int directions[2];
    geometry_plane_directions(geometry, plane, directions);
    if (end > name.text)
      *end++ = ',';
    *end++ = (char)('0' + directions[0]);
    *end++ = (char)('0' + directions[1]);
  }
  return name;
}
