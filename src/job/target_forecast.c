#include "z2surf/job/target_forecast.h"

#include <stdio.h>

static const double YEAR_SECONDS = 365.25 * 86400;

/* The bins of a replica at the first review. */
static const double FEWEST_TO_JUDGE = 64;

/* Of all replicas. tau_int is at least half a bin, so with fewer the doubt may be the bins' alone.
 */
static const double FEWEST_TO_TRUST = 256;

/* A result may be missing for some time and still come. These bound that time, by each replica's
 * thermalisations and by the iterations of all: until it is said, and until a job gives up. Only
 * what is analysed counts, and after a long discard its bins may be few however long they are. */
static Chance chance_after(const TargetStatus *status, const Effort *effort) {
  double total = status->analysed * effort->replicas;
  double thermalization = (double)effort->thermalization;
  if (status->bins < FEWEST_TO_JUDGE)
    return CHANCE_FAIR;
  if (status->analysed >= 16 * thermalization && total >= 65536)
    return CHANCE_NONE;
  return status->analysed >= thermalization && total >= 4096 ? CHANCE_POOR : CHANCE_FAIR;
}

/* At this job's speed: what is left of the discard, or else the least that the error needs. */
static double years_to_go(const TargetStatus *status, const Effort *effort) {
  double iterations = status->discarded - (double)effort->measured;
  if (status->bins >= FEWEST_TO_JUDGE)
    iterations = status->least_growth * status->analysed;
  return iterations * effort->iteration_seconds / YEAR_SECONDS;
}

TargetForecast target_forecast(const TargetStatus *status, const Effort *effort) {
  const double long_overdue = 1.0 / 64, enough_to_tell = 1024;
  TargetForecast forecast = {CHANCE_FAIR, ""};
  const char *state = "";
  switch (status->verdict) {
  case TARGET_ABSENT:
    forecast.chance = chance_after(status, effort);
    state = "it still has no value. ";
    break;
  case TARGET_ZERO:
    forecast.chance = chance_after(status, effort);
    state = "it is still zero within its error, and zero has no relative error.";
    break;
  case TARGET_DOUBTFUL:
    if (status->least_growth < long_overdue && status->bins * effort->replicas >= FEWEST_TO_TRUST)
      forecast.chance = chance_after(status, effort);
    state = "its error has long been small enough, but cannot be trusted. ";
    break;
  case TARGET_BLOCKED:
    forecast.chance = status->bins < FEWEST_TO_JUDGE ? CHANCE_FAIR : CHANCE_NONE;
    state = "no longer run would give an error that small and fit to be trusted. ";
    break;
  case TARGET_IMPRECISE:
  case TARGET_REACHED:
    break;
  }
  (void)snprintf(forecast.reason, sizeof forecast.reason, "%s%s", state, status->reason);
  double years = years_to_go(status, effort);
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
