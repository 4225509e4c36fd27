/* The one result that a run is for, and how far it is from the error that was asked. */
#pragma once

#include "z2surf/results/catalogue.h"

Target target_default(const Model *model);

/* Its path in the summary, such as "force.12". */
Label target_name(const Model *model, Target target);

/* In any letter case. An index may lie beyond its list. */
bool target_parse(const Model *model, const char *name, Target *target);

/* Why no run of this model can estimate the analysis's target, or NULL. */
const char *target_obstacle(const Analysis *analysis);

/* The largest distance along the first axis that enters an entry of a list; else 0. */
int target_distance(const Model *model, Target target);

typedef enum {
  TARGET_ABSENT,
  TARGET_ZERO, /* within its error */
  TARGET_IMPRECISE,
  TARGET_DOUBTFUL, /* the error is small enough, and not yet to be trusted */
  TARGET_BLOCKED,  /* no longer run would do */
  TARGET_REACHED   /* or, if no error was asked, it has a value */
} TargetVerdict;

typedef struct {
  Target target;
  Estimate estimate;     /* of the logarithm, if the result has those */
  double relative_error; /* NaN if it is absent; may be infinite */
  /* NaN if they are unknown: the least factor by which the run must grow for its error, and the
   * iterations that each replica will probably need in all. */
  double least_growth, iterations;
  double analysed, bins; /* of a replica: the iterations and bins, but for discarded or lost ones */
  double discarded;      /* the iterations before those */
  TargetVerdict verdict;
  char reason[512]; /* sentences on what stands in the way besides the error, or "" */
} TargetStatus;

/* Of the target itself, not of its logarithm. */
static inline Estimate target_status_estimate(const TargetStatus *status) {
  return status->target.result->logarithmic ? estimate_exp(status->estimate) : status->estimate;
}
