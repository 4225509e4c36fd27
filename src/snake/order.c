/* The order of the stations, by which they are found. */
#include <stdlib.h>

#include "images.h"

static int compare_stations(const void *one, const void *other) {
  const Station *a = one, *b = other;
  for (int i = 0; i < MAX_ACROSS; i++)
    if (a->x[i] != b->x[i])
      return a->x[i] - b->x[i];
  return a->axis != b->axis ? a->axis - b->axis : a->level - b->level;
}

void stations_sort(Stations *stations) {
  qsort(stations->at, (size_t)stations->count, sizeof(Station), compare_stations);
}

int stations_index(const Stations *stations, Station wanted) {
  const Station *found =
      bsearch(&wanted, stations->at, (size_t)stations->count, sizeof wanted, compare_stations);
  return found ? (int)(found - stations->at) : -1;
}

int stations_find(const Stations *stations, const int x[MAX_ACROSS]) {
  Station wanted = {.x = {x[0], x[1], x[2]}};
  separation_fold(&stations->family, wanted.x);
  return stations_index(stations, wanted);
}
