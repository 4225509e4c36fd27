#include "z2surf/model/links.h"

enum { LEAD_BITS = 2, SIDE_BITS = 1 };

/* Counts like a floating-point number: 2^bits zones an octave, but at most one a distance. */
static int zone_of(int distance, int bits) {
  int excess = max_int(0, 31 - __builtin_clz((unsigned)distance | 1U) - bits);
  return (excess << bits) + (distance >> excess);
}

static int lead_zone(const Family *family, int i, int distance) {
  int far = family->far[i], half = far / 2;
  if (distance <= half)
    return zone_of(distance, LEAD_BITS);
  return zone_of(half, LEAD_BITS) + 1 + zone_of(far - half - 1, LEAD_BITS) -
         zone_of(far - distance, LEAD_BITS);
}

/* The classes of one zone of the lead distance: along and across, for each zone to the side. */
static int classes_per_zone(const Family *family) {
  return 2 * (zone_of(family->shells - 1, SIDE_BITS) + 1);
}

int links_class_count(const Family *family, int i) {
  return (lead_zone(family, i, family->far[i]) + 1) * classes_per_zone(family);
}

int links_axis_class(const Family *family, int i, int distance) {
  return family->first_class[i] + lead_zone(family, i, distance) * classes_per_zone(family);
}

int links_class(const Family *family, const int distance[MAX_ACROSS], int i) {
  int lead = links_lead(family, distance, i), side = distance[i];
  if (lead == i) {
    side = 0;
    for (int j = 0; j < family->across; j++)
      side = j == i ? side : max_int(side, distance[j]);
  }
  return links_axis_class(family, lead, distance[lead]) + 2 * zone_of(side, SIDE_BITS) +
         (lead != i);
}

int links_parent(const Family *family, int i, int link_class) {
  int own = link_class - family->first_class[i], per_zone = classes_per_zone(family);
  if (own % per_zone >= 2)
    return link_class - 2;
  if (own >= per_zone)
    return link_class - per_zone;
  return own == 0 ? -1 : link_class - 1;
}
