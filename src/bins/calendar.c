#include "z2surf/bins/calendar.h"

#include "z2surf/base/minmax.h"
#include "z2surf/model/model.h"

Calendar calendar_of_table(const Calendar *calendar, Table table) {
  Calendar own = *calendar;
  own.coarse_bits = table == TABLE_COARSE ? COARSE_BITS : 0;
  return own;
}

int64_t calendar_round(const Calendar *calendar, int64_t measured) {
  int64_t iterations = calendar->thermalization + measured;
  return iterations < MAX_STEPS / calendar->iteration ? iterations * calendar->iteration
                                                      : MAX_STEPS;
}

int64_t calendar_measured(const Calendar *calendar, int64_t round) {
  return max_int64(0, round / calendar->iteration - calendar->thermalization);
}

enum { HALF = GROWING_BINS / 2 };

int64_t calendar_bins_in(const Calendar *calendar, int64_t measured) {
  int64_t bins = measured / calendar->bin, earlier = 0;
  for (; calendar->binning == BINNING_GROWING && bins >= GROWING_BINS; bins /= 2)
    earlier += HALF;
  return (earlier + bins) >> calendar->coarse_bits;
}

int64_t calendar_bins(const Calendar *calendar, int64_t round) {
  return calendar_bins_in(calendar, calendar_measured(calendar, round));
}

static int64_t doublings(const Calendar *calendar, int64_t number) {
  int64_t half = HALF >> calendar->coarse_bits;
  return calendar->binning == BINNING_GROWING ? max_int64(0, number / half - 1) : 0;
}

int64_t calendar_bin_length(const Calendar *calendar, int64_t number) {
  return calendar->bin << (doublings(calendar, number) + calendar->coarse_bits);
}

int64_t calendar_bin_start(const Calendar *calendar, int64_t number) {
  int64_t half = HALF >> calendar->coarse_bits;
  return (number - half * doublings(calendar, number)) * calendar_bin_length(calendar, number);
}

int64_t calendar_bin_end(const Calendar *calendar, int64_t round) {
  return calendar_round(calendar, calendar_bin_start(calendar, calendar_bins(calendar, round) + 1));
}

int64_t calendar_rounds_left(const Calendar *calendar, int64_t round, int64_t iterations) {
  return max_int64(0, calendar_round(calendar, iterations) - round);
}

int64_t calendar_review(const Calendar *calendar, int64_t measured) {
  const int64_t first = 64, between_doublings = 8;
  int64_t bins = max_int64(first, (measured + calendar->bin - 1) / calendar->bin), step = 1;
  while (2 * between_doublings * step <= bins)
    step *= 2;
  return (bins + step - 1) / step * step * calendar->bin;
}
