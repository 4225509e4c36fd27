#include "z2surf/summary/summary.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

static void analyse(const Measured *measured, Summary *summary) {
  const Series *series = &measured->series[TABLE_FINE];
  Analysis analysis = settings_analysis(&summary->run.settings);
  analysis.thermalization = summary->run.thermalization[0];
  summary->bin = series->bin;
  summary->discarded = series->discarded;
  summary->assessment = assessment_create(&analysis, measured);
  summary->replica_count = series->replica_count;
  summary->replica_iterations = allocate((size_t)series->replica_count, sizeof(int64_t));
  for (int r = 0; r < series->replica_count; r++)
    summary->replica_iterations[r] = series->replicas[r].iterations;
  if (summary->run.notice[0])
    diagnostics_add(&summary->assessment.diagnostics, GRADE_WARNING, TOPIC_SURFACE,
                    "%s Run it again to make up for that.", summary->run.notice);
  if (summary->run.lost_bins > 0)
    diagnostics_add(
        &summary->assessment.diagnostics, GRADE_NOTE, TOPIC_SURFACE,
        "The run was repaired and has lost %lld of its bins. The results are those of the "
        "remaining ones.",
        (long long)summary->run.lost_bins);
}

/* What to discard must be known before the bins are read. */
static bool find_discard(const char *directory, const char *const *overrides, int override_count,
                         int64_t *discard, Error *error) {
  StoredRun run;
  if (!stored_run_read(directory, &run, error))
    return false;
  bool ok = settings_override_analysis(&run.settings, overrides, override_count, error);
  *discard = run.settings.analysis.discard;
  stored_run_destroy(&run);
  return ok;
}

bool summary_create(const char *directory, const char *const *overrides, int override_count,
                    Summary *summary, Error *error) {
  int64_t discard = STORED_DISCARD;
  if (override_count > 0 && !find_discard(directory, overrides, override_count, &discard, error))
    return false;
  Merger *merger = stored_run_read_bins(directory, discard, &summary->run, error);
  if (!merger)
    return false;
  Measured measured = merger_finish(merger);
  bool ok = settings_override_analysis(&summary->run.settings, overrides, override_count, error);
  if (ok)
    analyse(&measured, summary);
  else
    stored_run_destroy(&summary->run);
  measured_destroy(&measured);
  return ok;
}

void summary_destroy(Summary *summary) {
  stored_run_destroy(&summary->run);
  assessment_destroy(&summary->assessment);
  free(summary->replica_iterations);
}
