/* How a replica's rounds divide into thermalisation, iterations and bins. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  int64_t iteration;           /* in rounds */
  int64_t thermalization, bin; /* in iterations */
} Calendar;

/* The rounds after which so many iterations have been measured. */
int64_t calendar_round(const Calendar *calendar, int64_t measured);

/* The whole iterations that are measured, and the bins that are closed, after so many rounds. */
int64_t calendar_measured(const Calendar *calendar, int64_t round);
int64_t calendar_bins(const Calendar *calendar, int64_t round);

/* The round at which the bin closes that is open after `round`, or MAX_STEPS if it never does. */
int64_t calendar_bin_end(const Calendar *calendar, int64_t round);

/* The rounds that a replica still needs. A run is complete when none needs any. */
int64_t calendar_rounds_left(const Calendar *calendar, int64_t round, int64_t iterations);
