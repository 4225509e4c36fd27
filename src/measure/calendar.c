#include "z2surf/measure/calendar.h"

#include "z2surf/base/minmax.h"
#include "z2surf/model/model.h"

int64_t calendar_round(const Calendar *calendar, int64_t measured) {
  int64_t iterations = calendar->thermalization + measured;
  return iterations < MAX_STEPS / calendar->iteration ? iterations * calendar->iteration
                                                      : MAX_STEPS;
}

int64_t calendar_measured(const Calendar *calendar, int64_t round) {
  return max_int64(0, round / calendar->iteration - calendar->thermalization);
}

int64_t calendar_bins(const Calendar *calendar, int64_t round) {
  return calendar_measured(calendar, round) / calendar->bin;
}

int64_t calendar_bin_end(const Calendar *calendar, int64_t round) {
  return calendar_round(calendar, (calendar_bins(calendar, round) + 1) * calendar->bin);
}

int64_t calendar_rounds_left(const Calendar *calendar, int64_t round, int64_t iterations) {
  return max_int64(0, calendar_round(calendar, iterations) - round);
}
