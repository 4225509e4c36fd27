/* How a replica's rounds divide into thermalisation, iterations and bins. */
#pragma once

#include <stdint.h>

#include "z2surf/bins/layout.h"

/* Growing bins double in length after this many, and again after each further half as many. So a
 * run always spans between half and all of this number of its latest bin. Part of the format. */
enum { GROWING_BINS = 1024 };

/* A bin of the coarse table spans 2^COARSE_BITS of the others. Part of the format. */
enum { COARSE_BITS = 4 };

typedef enum { BINNING_FIXED, BINNING_GROWING } Binning;

typedef struct {
  int64_t iteration;           /* in rounds */
  int64_t thermalization, bin; /* in iterations; the first bin, if they grow */
  int64_t max_thermalization;  /* to which an unsettled replica may extend its own */
  Binning binning;
  int coarse_bits; /* its own bins each span two to this power of those above */
} Calendar;

Calendar calendar_of_table(const Calendar *calendar, Table table);

/* The rounds after which so many iterations have been measured. */
int64_t calendar_round(const Calendar *calendar, int64_t measured);

/* The whole iterations that are measured, and the bins that are closed, after so many rounds. */
int64_t calendar_measured(const Calendar *calendar, int64_t round);
int64_t calendar_bins(const Calendar *calendar, int64_t round);

/* The bins that so many measured iterations close, which is the number of the open one. */
int64_t calendar_bins_in(const Calendar *calendar, int64_t measured);

/* The measured iterations before the bin with this number, and those in it. */
int64_t calendar_bin_start(const Calendar *calendar, int64_t number);
int64_t calendar_bin_length(const Calendar *calendar, int64_t number);

/* The round at which the bin closes that is open after `round`, or MAX_STEPS if it never does. */
int64_t calendar_bin_end(const Calendar *calendar, int64_t round);

/* The rounds that a replica still needs to have measured so many iterations. */
int64_t calendar_rounds_left(const Calendar *calendar, int64_t round, int64_t iterations);

/* The first length from `measured` on at which a run with a target is reviewed. There are eight to
 * a doubling, each at the end of a bin. */
int64_t calendar_review(const Calendar *calendar, int64_t measured);
