/* The steps of results_create(). */
#pragma once

#include "z2surf/stats/results.h"

/* Whether events that were seen in this many bins give an error that is itself uncertain. */
static inline bool bins_are_few(const Sample *sample, int64_t seen) {
  return seen < 25 && 2 * seen < sample->ensemble.bins;
}

/* How uncertain the probability is that a plane wraps, if its wrapping number changed too seldom
 * for the Gamma-method to tell; else 0. The vacuum must have been seen. */
double stuck_plane_error(const Model *model, const Sample *sample, int plane);

Estimate scalar_result(const Model *model, const Sample *sample, int index);
double acceptance_result(const Model *model, const Sample *sample, int index);

VacuumResults vacuum_results(const Model *model, const Sample *sample);

LineResults line_results_create(const Analysis *analysis, const Sample *sample, int family);
void line_results_destroy(LineResults *lines);

/* Fills in the potential along axis i of the family, from its columns of G. */
void potential_results(const Sample *sample, const Family *family, int i, ColumnRange columns,
                       AxisResults *axis);

/* Warns of lines that are frozen, or have made too few round trips for their errors. */
void check_round_trips(const Model *model, const Sample *sample, Results *results);

/* Warns of results that may be wrong: a short or drifting run, or replicas that disagree. */
void diagnose(const Analysis *analysis, const Sample *sample, Results *results);

/* Says why results are missing, or rest on few events. */
void explain_missing_results(const Analysis *analysis, const Sample *sample, Results *results);

/* Names the columns that an older run does not store, and the results that need them. */
void explain_absent_columns(const Model *model, const Series *series, Warnings *warnings);
