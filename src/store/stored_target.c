#include "z2surf/store/stored_target.h"

#include <math.h>

#include "z2surf/base/notation.h"
#include "z2surf/base/units.h"

TargetRecord stored_target_make(const Settings *settings, const TargetStatus *status, double begun,
                                double core_seconds) {
  if (status->verdict == TARGET_ABSENT)
    return (TargetRecord){.core_seconds = core_seconds};
  Estimate estimate = target_status_estimate(status);
  Calendar calendar = settings_calendar(settings);
  double likely = fmax(status->iterations, begun + 1);
  if (likely < (double)MAX_STEPS)
    likely = (double)calendar_review(&calendar, (int64_t)likely);
  return (TargetRecord){.value = estimate.value,
                        .error = estimate.error,
                        .relative_error = status->relative_error,
                        .iterations = likely,
                        .core_seconds = core_seconds};
}

double stored_target_length(const Settings *settings, const TargetRecord *record) {
  double most = (double)settings_length(settings);
  return record->iterations > 0 ? fmin(most, record->iterations) : most;
}

TargetText stored_target_text(const Settings *settings, const TargetRecord *record,
                              int64_t measured) {
  TargetText found;
  if (record->relative_error == 0) {
    (void)snprintf(found.text, sizeof found.text, "%s has no value yet", settings->target.text);
    return found;
  }
  char outlook[128] = "";
  double seconds = (record->iterations - (double)measured) * record->core_seconds;
  bool doubted = !record->reached && record->relative_error <= settings->relative_error;
  if (!record->reached && record->core_seconds > 0 && isfinite(seconds))
    (void)snprintf(outlook, sizeof outlook, ", needs %s %s more", doubted ? "at least" : "about",
                   units_core_time(fmax(0, seconds)).text);
  (void)snprintf(found.text, sizeof found.text, "%s = %s, error %.3g%% (wanted %.3g%%)%s%s",
                 settings->target.text, notation(record->value, record->error).text,
                 100 * record->relative_error, 100 * settings->relative_error,
                 doubted ? " but not yet to be trusted" : "", outlook);
  return found;
}
