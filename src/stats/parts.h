/* The steps of results_create(). */
#pragma once

#include "z2surf/results.h"

/* Whether events that were seen in this many bins give an error that is itself uncertain. */
static inline bool bins_are_few(const Sample *sample, int64_t seen) {
  return seen < 25 && 2 * seen < sample->ensemble.bins;
}

/* How uncertain the probability is that a plane wraps, if its wrapping number changed too seldom
 * for the Gamma-method to tell; else 0. The vacuum must have been seen. */
double plane_doubt(const Model *model, const Sample *sample, int plane);

VacuumResults vacuum_results(const Model *model, const Sample *sample);

LineResults line_results_create(const Analysis *analysis, const Sample *sample, int family);
void line_results_destroy(LineResults *lines);

/* Warns of results that may be wrong: a short or drifting run, or replicas that disagree. */
void warn_of_doubts(const Analysis *analysis, const Sample *sample, Results *results);

/* Says why results are missing, or rest on few events. */
void warn_of_gaps(const Analysis *analysis, const Sample *sample, Results *results);
