/* The plain PS steps between two visits to the vacuum, on a plane that has an atlas. */
#pragma once

#include <string.h>

#include "atlas.h"
#include "walker.h"

/* Doubles that are not negative compare like their bits, and integers are compared sooner. */
SPECIALISED uint64_t order_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/* The same chain as wander(). Short ladders flip so often that a branch on it would cost more than
 * it saves. */
SPECIALISED void wander_by_atlas(Walker *walker, bool branch) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  const Atlas atlas = *plane->atlas;
  const double *ratios = walker->weights->ratio + ATLAS_MOVES * family->first_separation;
  const double *ladder_weight = plane->ladder_weight;
  const uint64_t rungs = plane->rungs.first;
  double *visits = walker->walk->visits + family->first_separation;
  uint64_t *field = walker->field, tally = 0, site = 0, gap = 0;
  Supply *supply = &walker->supply;
  Lines *lines = walker->walk->lines;
  for (int i = 0; i < 2; i++) {
    int mu = plane->direction[i], extent = family->extent[i];
    site = site * (unsigned)extent + (unsigned)lines->u[mu];
    gap = gap * (unsigned)extent + (unsigned)wrap(lines->u[mu] - lines->v[mu], extent);
  }
  bool from_vacuum = gap == 0;
  do {
    const uint64_t *end = supply_end(supply, walker->steps), *next = supply->next;
    do {
      uint64_t word = *next++;
      const SiteMove *move = &atlas.site[0][word >> 62];
      const GapMove *shift = &atlas.gap[0][word >> 62];
      __asm__("" : "+r"(move), "+r"(shift)); /* these sums need not wait for the last step */
      move += ATLAS_MOVES * (size_t)(uint16_t)site;
      shift += ATLAS_MOVES * gap;
      uint64_t *ladder = field + move->ladder, k = (uint64_t)bits_count(*ladder);
      visits[shift->separation]++;
      bool accept =
          order_of(random_uniform(word << 2) * ratios[shift->ratio]) < order_of(ladder_weight[k]);
      if (branch && !accept)
        continue;
      uint64_t taken = branch ? UINT64_MAX : -(uint64_t)accept;
      site ^= move->change & taken;
      gap ^= shift->change & taken;
      *ladder ^= rungs & taken;
      tally += (k << TALLY_BITS | 1) & taken;
    } while (gap != 0 && next < end);
    walker->steps -= (int)(next - supply->next);
    supply->next = next;
  } while (gap != 0 && walker->steps > 0);
  lines->u[plane->direction[0]] = (uint16_t)site / family->extent[1];
  lines->u[plane->direction[1]] = (uint16_t)site % family->extent[1];
  lines->sector ^= (unsigned)(site >> ATLAS_BITS);
  book(walker, tally, from_vacuum);
}

COUNTS_BITS static void wander_on_small_plane(Walker *walker) {
  const int short_ladder = 22;
  if (walker->plane->family->length > short_ladder)
    wander_by_atlas(walker, true);
  else
    wander_by_atlas(walker, false);
}
