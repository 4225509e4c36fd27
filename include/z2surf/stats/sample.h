/* The columns of a series as input for the Gamma-method: all replicas in a row, on one scale. */
#pragma once

#include "z2surf/bins/series.h"
#include "z2surf/stats/quantity.h"

/* A quantity that was seen in fewer bins has no estimate. */
enum { FEWEST_BINS = 8 };

typedef struct {
  const Series *series;
  Ensemble ensemble;
} Sample;

/* The series must outlive the sample. */
Sample sample_create(const Series *series, double s_tau);
void sample_destroy(Sample *sample);

/* A new array of zeros, one a bin. Release it with free(). */
double *sample_array(const Sample *sample);

/* The sum of a column that has no log_scale. */
double sample_sum(const Sample *sample, int column);

/* Adds `factor` times such a column to an array, and returns the column's sum. */
double sample_add(const Sample *sample, int column, double factor, double *array);

/* A new array, with the sum of so many neighbouring columns times their factors. */
double *sample_combine(const Sample *sample, int first, int count, const double *factors);

/* The bins in which a column is not 0. */
int64_t sample_bins_with(const Sample *sample, int column);

/* Whether events that were seen in this many bins give an error that is itself uncertain. */
static inline bool sample_bins_are_few(const Sample *sample, int64_t seen) {
  return seen < 25 && 2 * seen < sample->ensemble.bins;
}

/* The ratio of the sums of two such arrays. The denominator's must be positive. */
Quantity sample_ratio(const Sample *sample, const double *numerator, const double *denominator);

/* The same for two columns without a log_scale; not known if the denominator is all 0. */
Quantity sample_column_ratio(const Sample *sample, int numerator, int denominator);

/* The logarithm of the mean of a non-negative column, with the replicas' log_scale. It is known if
 * enough bins share the sum. Bins may differ in length, so only differences of these have errors.
 */
Quantity sample_log(const Sample *sample, int column);

/* Whether that is known. */
bool sample_supports(const Sample *sample, int column);
