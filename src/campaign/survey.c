#include "survey.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

#include "z2surf/base/files.h"
#include "z2surf/store/stored_run.h"

/* The squared relative error of a typical target after one iteration. */
static const double TYPICAL_VARIANCE = 0.1;

static double work_of(const Settings *settings, const TargetRecord *record) {
  double error = settings->relative_error, length = (double)settings_length(settings);
  if (error > 0 && record->iterations > 0)
    length = stored_target_length(settings, record);
  else if (error > 0)
    length = fmin(length, TYPICAL_VARIANCE / (error * error * settings->replicas));
  return (double)geometry_sites(&settings->model.geometry) * settings->replicas *
         ((double)settings->thermalization + length);
}

/* A job may have been killed between its last checkpoint and its summary. */
static bool has_its_summary(const char *directory, const StoredRun *run) {
  json_t *summary = json_load_file(path_join(directory, SUMMARY_NAME).text, 0, NULL);
  json_t *settings = settings_to_json(&run->settings);
  char checksum[17];
  (void)snprintf(checksum, sizeof checksum, "%016" PRIx64, run->state_checksum);
  const char *found = json_string_value(json_object_get(summary, "state_checksum"));
  bool current = found && strcmp(found, checksum) == 0 &&
                 json_is_true(json_object_get(summary, "complete")) &&
                 json_integer_value(json_object_get(summary, "iterations")) == run->iterations &&
                 json_integer_value(json_object_get(summary, "lost_bins")) == run->lost_bins &&
                 json_equal(json_object_get(summary, "settings"), settings);
  json_decref(settings);
  json_decref(summary);
  return current;
}

bool survey_point(Settings *settings, int ranks, Survey *survey, Error *error) {
  *survey = (Survey){0};
  if (!stored_run_exists(settings->output)) {
    if (!settings_resolve(settings, ranks, error))
      return false;
    survey->work = work_of(settings, &(TargetRecord){0});
    return true;
  }
  StoredRun run;
  if (!stored_run_read(settings->output, &run, error))
    return false;
  bool ok = settings_resume(settings, &run.settings, error);
  if (ok) {
    bool changed = settings_differ(settings, &run.settings);
    survey->finished =
        run.complete && !changed && !run.notice[0] && has_its_summary(settings->output, &run);
    survey->work = work_of(settings, changed ? &(TargetRecord){0} : &run.target);
    double done = run.progress * work_of(&run.settings, &run.target);
    survey->done = survey->finished ? 1 : fmin(done / survey->work, 0.999);
  }
  stored_run_destroy(&run);
  return ok;
}
