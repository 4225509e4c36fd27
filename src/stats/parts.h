/* The steps of results_create(). */
#pragma once

#include "z2surf/results.h"

VacuumResults vacuum_results(const Model *model, const Sample *sample);

LineResults line_results_create(const Analysis *analysis, const Sample *sample, int family);
void line_results_destroy(LineResults *lines);

/* Warns of results that may be wrong: a short or drifting run, or replicas that disagree. */
void warn_of_doubts(const Analysis *analysis, const Sample *sample, Results *results);

/* Says why results are missing, or rest on few events. */
void warn_of_gaps(const Analysis *analysis, const Sample *sample, Results *results);
