#include "z2surf/snake/ratios.h"

#include <stdlib.h>

#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"
#include "z2surf/model/plaquette.h"

Ratios ratios_create(const Model *model, const Stations *stations) {
  Ratios ratios = {stations, portable_log(plaquette_weight(model)) / stations->levels, 0,
                   allocate((size_t)stations->count, sizeof *ratios.start)};
  for (int s = 0; s < stations->count; s++)
    for (int ladder = 0; ladder < MAX_MOVES; ladder++)
      ratios.start[s][ladder] = -1;
  for (int link = 0; link < stations->link_count; link++)
    for (int side = 0; side < 2; side++) {
      const LinkEnd *end = &stations->links[link].end[side];
      if (ratios.start[end->station][end->ladder] >= 0)
        continue;
      ratios.start[end->station][end->ladder] = ratios.size;
      ratios.size += stations->family.length + 1;
    }
  return ratios;
}

void ratios_destroy(Ratios *ratios) {
  free(ratios->start);
}

static const double *counts_of(const Ratios *ratios, const double *counts, const LinkEnd *end) {
  return counts + ratios->start[end->station][end->ladder];
}

double ratios_sum(const Ratios *ratios, const double *counts, int link, int side, double log_c) {
  const LinkEnd *end = &ratios->stations->links[link].end[side];
  const double *own = counts_of(ratios, counts, end);
  int length = ratios->stations->family.length;
  double sum = 0, balance = side ? -log_c : log_c;
  for (int k = 0; k <= length; k++)
    if (own[k] > 0)
      sum += own[k] / (1 + portable_exp(balance - end->sign * (length - 2 * k) * ratios->log_step));
  return sum;
}

double ratios_solve(const Ratios *ratios, const double *counts, int link) {
  int length = ratios->stations->family.length;
  double totals[2] = {0}, low = length * ratios->log_step, high = -low;
  for (int side = 0; side < 2; side++)
    for (int k = 0; k <= length; k++)
      totals[side] += counts_of(ratios, counts, &ratios->stations->links[link].end[side])[k];
  while (high - low > 0.01) { /* the error hardly depends on c */
    double middle = (low + high) / 2;
    bool too_small = ratios_sum(ratios, counts, link, 0, middle) * totals[1] >
                     ratios_sum(ratios, counts, link, 1, middle) * totals[0];
    *(too_small ? &low : &high) = middle;
  }
  return (low + high) / 2;
}
