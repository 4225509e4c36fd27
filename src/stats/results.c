#include "parts.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/memory.h"

static double rate(const Sample *sample, int taken, int tried) {
  double tries = sample_sum(sample, tried);
  return tries > 0 ? sample_sum(sample, taken) / tries : NAN;
}

Results results_create(const Analysis *analysis, const Series *series) {
  Sample sample = sample_create(series, analysis->bin, analysis->s_tau);
  Results results = {.vacuum = vacuum_results(&analysis->model, &sample),
                     .family_count = series->columns.families.count,
                     .cf_acceptance = rate(&sample, COLUMN_CF_TAKEN, COLUMN_CF_TRIED),
                     .ps_acceptance = rate(&sample, COLUMN_PS_TAKEN, COLUMN_PS_TRIED),
                     .exit_acceptance = model_has_lines(&analysis->model)
                                            ? rate(&sample, COLUMN_EXITS, COLUMN_VACUUM)
                                            : NAN};
  for (int f = 0; f < results.family_count; f++)
    results.lines[f] = line_results_create(analysis, &sample, f);

  if (sample.ensemble.bins == 0) {
    warnings_add(&results.warnings, "The run is too short: nothing has been measured yet.");
  } else if (sample.ensemble.bins < FEWEST_BINS) {
    warnings_add(&results.warnings,
                 "The run is too short for any error: it has %d of the %d bins that one needs.",
                 (int)sample.ensemble.bins, FEWEST_BINS);
  } else {
    warn_of_doubts(analysis, &sample, &results);
    warn_of_gaps(analysis, &sample, &results);
  }
  sample_destroy(&sample);
  return results;
}

void results_destroy(Results *results) {
  for (int f = 0; f < results->family_count; f++)
    line_results_destroy(&results->lines[f]);
  for (int i = 0; i < results->warnings.count; i++)
    free(results->warnings.sentences[i]);
  free((void *)results->warnings.sentences);
  *results = (Results){0};
}

Estimate estimate_exp(Estimate logarithm) {
  Estimate estimate = logarithm;
  estimate.value = exp(logarithm.value);
  estimate.error = estimate.value * logarithm.error;
  return estimate;
}

void warnings_add(Warnings *warnings, const char *format, ...) {
  char text[4096];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(text, sizeof text, format, arguments);
  va_end(arguments);
  size_t size = strlen(text) + 1;
  warnings->sentences =
      (char **)reallocate((void *)warnings->sentences, (size_t)warnings->count + 1, sizeof(char *));
  warnings->sentences[warnings->count++] = memcpy(allocate(size, 1), text, size);
}
