/* What a checkpoint says of its run's target, so that a status needs no series. */
#pragma once

#include "z2surf/settings/settings.h"

/* Where a run with run.relative_error stands. What is not known is 0. */
typedef struct {
  int64_t reached; /* 1 if a review has found the run complete */
  double value, error, relative_error;
  double iterations;   /* that each replica will probably need in all */
  double core_seconds; /* of one iteration of all replicas, in the last job that did any */
} TargetRecord;

/* Of a run that has begun so many iterations, before a review has said whether it is complete. */
TargetRecord stored_target_make(const Settings *settings, const TargetStatus *status, double begun,
                                double core_seconds);

/* The iterations at which the run will probably end, with or without a target. */
double stored_target_length(const Settings *settings, const TargetRecord *record);

/* The target's value and error, and the core time that it needs beyond so many iterations. */
typedef struct {
  char text[320];
} TargetText;
TargetText stored_target_text(const Settings *settings, const TargetRecord *record,
                              int64_t measured);
