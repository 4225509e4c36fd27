#include "z2surf/job/target_forecast.h"

#include <stdio.h>

static const double YEAR_SECONDS = 365.25 * 86400;

/* A result may be missing for some time and still come. These bound that time, by each replica's
 * thermalisations and by the iterations of all: until it is said, and until a job gives up. */
static Chance chance_after(const Effort *effort) {
  double total = (double)effort->measured * effort->replicas;
  if (effort->measured >= 16 * effort->thermalization && total >= 65536)
    return CHANCE_NONE;
  return effort->measured >= effort->thermalization && total >= 4096 ? CHANCE_POOR : CHANCE_FAIR;
}

TargetForecast target_forecast(const TargetStatus *status, const Effort *effort) {
  const double long_overdue = 1.0 / 64, enough_to_tell = 1024;
  double seconds = (double)effort->measured * effort->iteration_seconds;
  TargetForecast forecast = {CHANCE_FAIR, ""};
  const char *state = "";
  switch (status->verdict) {
  case TARGET_ABSENT:
    forecast.chance = chance_after(effort);
    state = "it still has no value. ";
    break;
  case TARGET_ZERO:
    forecast.chance = chance_after(effort);
    state = "it is still zero within its error, and zero has no relative error.";
    break;
  case TARGET_DOUBTFUL:
    forecast.chance = status->least_growth < long_overdue ? chance_after(effort) : CHANCE_FAIR;
    state = "its error has long been small enough, but cannot be trusted. ";
    break;
  case TARGET_BLOCKED:
    forecast.chance = CHANCE_NONE;
    state = "no longer run would give an error that small and fit to be trusted. ";
    break;
  case TARGET_IMPRECISE:
  case TARGET_REACHED:
    break;
  }
  (void)snprintf(forecast.reason, sizeof forecast.reason, "%s%s", state, status->reason);
  double years = status->least_growth * seconds / YEAR_SECONDS;
  if (forecast.chance < CHANCE_NONE && years > 1) {
    forecast.chance =
        (double)effort->measured * effort->replicas >= enough_to_tell ? CHANCE_NONE : CHANCE_POOR;
    (void)snprintf(
        forecast.reason, sizeof forecast.reason,
        "at this job's speed it is %.2g years away, or more. Ask for less, or use more ranks.",
        years);
  }
  return forecast;
}
