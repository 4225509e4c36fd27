#include "z2surf/stats/sample.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"

/* A sum that fewer bins dominate has an error too large for linear propagation. */
static const double FEWEST_EFFECTIVE_BINS = 4;

Sample sample_create(const Series *series, double s_tau) {
  int64_t *length = allocate((size_t)series->replica_count, sizeof *length);
  Ensemble ensemble = {.replicas = series->replica_count,
                       .length = length,
                       .bin = (double)series->bin,
                       .s_tau = s_tau};
  for (int r = 0; r < series->replica_count; r++) {
    length[r] = series->replicas[r].bin_count;
    ensemble.bins += length[r];
  }
  return (Sample){series, ensemble};
}

void sample_destroy(Sample *sample) {
  free((void *)sample->ensemble.length);
  sample->ensemble.length = NULL;
}

double *sample_array(const Sample *sample) {
  return allocate((size_t)sample->ensemble.bins, sizeof(double));
}

double sample_add(const Sample *sample, int column, double factor, double *array) {
  const Series *series = sample->series;
  double sum = 0;
  for (int r = 0; r < series->replica_count; r++)
    for (int64_t i = 0; i < series->replicas[r].bin_count; i++) {
      double value = series->replicas[r].bins[i * series->columns + column];
      sum += value;
      *array++ += factor * value;
    }
  return sum;
}

double *sample_combine(const Sample *sample, int first, int count, const double *factors) {
  const Series *series = sample->series;
  double *array = sample_array(sample), *next = array;
  for (int r = 0; r < series->replica_count; r++)
    for (int64_t i = 0; i < series->replicas[r].bin_count; i++) {
      const double *row = series->replicas[r].bins + i * series->columns + first;
      double sum = 0;
      for (int k = 0; k < count; k++)
        sum += factors[k] * row[k];
      *next++ = sum;
    }
  return array;
}

double sample_sum(const Sample *sample, int column) {
  double *array = sample_array(sample);
  double sum = sample_add(sample, column, 1, array);
  free(array);
  return sum;
}

int64_t sample_bins_with(const Sample *sample, int column) {
  double *array = sample_array(sample);
  sample_add(sample, column, 1, array);
  int64_t seen = 0;
  for (int64_t i = 0; i < sample->ensemble.bins; i++)
    seen += array[i] > 0;
  free(array);
  return seen;
}

Quantity sample_ratio(const Sample *sample, const double *numerator, const double *denominator) {
  int64_t bins = sample->ensemble.bins;
  double above = 0, below = 0;
  for (int64_t i = 0; i < bins; i++) {
    above += numerator[i];
    below += denominator[i];
  }
  Quantity ratio = quantity_create(&sample->ensemble, above / below);
  for (int64_t i = 0; i < bins; i++)
    ratio.fluctuation[i] = (numerator[i] - ratio.value * denominator[i]) / below * (double)bins;
  return ratio;
}

Quantity sample_column_ratio(const Sample *sample, int numerator, int denominator) {
  double *above = sample_array(sample), *below = sample_array(sample);
  sample_add(sample, numerator, 1, above);
  bool measured = sample_add(sample, denominator, 1, below) > 0;
  Quantity ratio = measured ? sample_ratio(sample, above, below) : (Quantity){0};
  free(above);
  free(below);
  return ratio;
}

static double largest_of(const double *values, int64_t count) {
  double largest = 0;
  for (int64_t i = 0; i < count; i++)
    largest = values[i] > largest ? values[i] : largest;
  return largest;
}

/* Applies each replica's log_scale, divides by the largest entry, and returns its logarithm. */
static double rescale(const Series *series, int column, double *values) {
  double log_largest = -INFINITY;
  const double *own = values;
  for (int r = 0; r < series->replica_count; r++) {
    const ReplicaSeries *replica = &series->replicas[r];
    double largest = largest_of(own, replica->bin_count);
    if (largest > 0)
      log_largest = fmax(log_largest, replica->log_scale[column] + portable_log(largest));
    own += replica->bin_count;
  }
  for (int r = 0; r < series->replica_count; r++) {
    const ReplicaSeries *replica = &series->replicas[r];
    double largest = largest_of(values, replica->bin_count);
    if (largest > 0) {
      double factor =
          portable_exp(replica->log_scale[column] + portable_log(largest) - log_largest);
      for (int64_t i = 0; i < replica->bin_count; i++)
        values[i] = values[i] / largest * factor;
    }
    values += replica->bin_count;
  }
  return log_largest;
}

Quantity sample_log(const Sample *sample, int column) {
  int64_t bins = sample->ensemble.bins, seen = 0;
  Quantity logarithm = quantity_create(&sample->ensemble, 0);
  double *values = logarithm.fluctuation, sum = 0, squares = 0;
  sample_add(sample, column, 1, values);
  double log_unit = rescale(sample->series, column, values);
  for (int64_t i = 0; i < bins; i++) {
    sum += values[i];
    squares += values[i] * values[i];
    seen += values[i] > 0;
  }
  logarithm.known = seen >= FEWEST_BINS && sum * sum >= FEWEST_EFFECTIVE_BINS * squares;
  if (!logarithm.known)
    return logarithm;
  double mean = sum / (double)bins;
  for (int64_t i = 0; i < bins; i++)
    values[i] = values[i] / mean - 1;
  logarithm.value = log_unit + portable_log(mean);
  return logarithm;
}

bool sample_supports(const Sample *sample, int column) {
  Quantity logarithm = sample_log(sample, column);
  bool known = logarithm.known;
  quantity_destroy(&logarithm);
  return known;
}
