/* From a run's bins to all that a summary says: the results, what speaks against them, and where
 * the target stands. */
#pragma once

#include "z2surf/diagnosis/target.h"

/* A share of tries, without an error. */
typedef struct {
  const char *key, *label;
  const char *block; /* what was taken; its denominator has the tries */
  bool needs_lines;
} Acceptance;

enum { ACCEPTANCE_CF, ACCEPTANCE_PS, ACCEPTANCE_VACUUM_EXIT, ACCEPTANCE_COUNT };
extern const Acceptance acceptances[ACCEPTANCE_COUNT];

typedef struct {
  int64_t analysed; /* whole iterations of all replicas, without lost or discarded ones */
  Findings findings;
  int64_t round_trips;                 /* -1 without a worm, or if the run does not store them */
  double acceptance[ACCEPTANCE_COUNT]; /* NaN if never tried */
  Diagnostics diagnostics;
  TargetStatus target; /* or that of what the run seems to be for */
} Assessment;

Assessment assessment_create(const Analysis *analysis, const Measured *measured);
void assessment_destroy(Assessment *assessment);

/* Its target's status alone. While the error is too large it takes a fraction of the time. */
TargetStatus assessment_of_target(const Analysis *analysis, const Measured *measured);
