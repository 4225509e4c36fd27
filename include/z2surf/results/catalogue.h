/* All results of a run. */
#pragma once

#include "z2surf/results/result.h"

/* Those of catalogue.def, and then NULL. */
extern const Result *const all_results[];

/* Every result at every place. Unless `explanations` is NULL, the results add theirs there. */
Findings findings_create(Evidence *evidence, Diagnostics *explanations);

/* One result, at the first place. */
Findings findings_of_one(Evidence *evidence, const Result *result);

/* The keys of the summary that a diagnostic affects, and whether the model has no others. */
typedef struct {
  int count;
  const char *keys[64];
  bool all;
} Affected;
Affected diagnostic_keys(const Diagnostic *diagnostic, const Model *model);
