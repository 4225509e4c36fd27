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

/* From the critical point on no string exists, and any decay is an effect of the finite volume. */
bool has_no_string(const Model *model);

/* Results that are not `wanted` may be left unknown. */
LineResults line_results_create(const Analysis *analysis, const Sample *sample, int family,
                                unsigned wanted);
void line_results_destroy(LineResults *lines);

/* Fills in the potential along axis i of the family, from its columns of G. */
void potential_results(const Sample *sample, const Family *family, int i, ColumnRange columns,
                       AxisResults *axis);

/* Whether the second halves of two replicas have clearly different areas. */
bool replicas_differ_in_area(const Sample *sample);

/* The results that belong to an axis of a family, if on the first of both they are `first`. */
static inline unsigned results_on_axis(int family, int axis, unsigned first) {
  return family > 0 ? RESULTS(RESULT_OTHER_LINES) : axis > 0 ? RESULTS(RESULT_OTHER_AXES) : first;
}

/* Each adds diagnostics. Of lines that are frozen, or have made too few round trips: */
void check_round_trips(const Analysis *analysis, const Sample *sample, Results *results);

/* Of a run that is short for its autocorrelation, and of replicas that disagree. */
void check_estimates(const Sample *sample, Results *results);

/* Of a start that has not been forgotten. */
void check_thermalization(const Analysis *analysis, const Sample *sample, Results *results);

/* Of an energy that the width of the lattice may have shifted. */
void check_width(const Model *model, Results *results);

/* Of a given weight that does not fit. It needs the status. */
void check_weight(const Analysis *analysis, Results *results);

/* Of results that are missing, or rest on few events. */
void explain_missing_results(const Analysis *analysis, const Sample *sample, Results *results);

/* Of the columns that an older run does not store. */
void explain_absent_columns(const Model *model, const Series *series, Diagnostics *diagnostics);

/* It goes by the diagnostics that there are so far. */
TargetStatus target_status_of(const Analysis *analysis, const Sample *sample,
                              const Results *results);
