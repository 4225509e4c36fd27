/* Whether a run that has not reached its target ever will. Unlike its completion, this may depend
 * on timings: it only ends a job, and a later one goes on with the same chain. */
#pragma once

#include "z2surf/diagnosis/target.h"

typedef struct {
  int64_t measured, thermalization; /* by each replica; the longest */
  int replicas;
  double iteration_seconds; /* of the clock, for all replicas; 0 if it is not known */
} Effort;

typedef enum { CHANCE_FAIR, CHANCE_POOR, CHANCE_NONE } Chance;

typedef struct {
  Chance chance;
  char reason[sizeof(TargetStatus) + 128]; /* sentences, unless the chance is fair */
} TargetForecast;

TargetForecast target_forecast(const TargetStatus *status, const Effort *effort);
