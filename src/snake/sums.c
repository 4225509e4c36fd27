/* stations_sum(): which stations add up to a value of G or C. */
#include <stdlib.h>

#include "images.h"
#include "z2surf/base/memory.h"

typedef struct {
  const Stations *stations;
  Ray ray;
  int axis;
  StationSum sum;
} Collector;

static bool collect(void *context, const Image *image) {
  Collector *collector = context;
  StationSum *sum = &collector->sum;
  int station = stations_find(collector->stations, image->x);
  if (station < 0) {
    sum->continued = sum->continued || image->mirrored;
    return !image_matters(collector->stations, collector->ray, collector->axis, image);
  }
  if (sum->count % 64 == 0)
    sum->terms = reallocate(sum->terms, (size_t)sum->count + 64, sizeof(Term));
  sum->terms[sum->count++] = (Term){station, image->factor, image->outermost};
  sum->direct += !image->mirrored;
  return true;
}

StationSum stations_sum(const Stations *stations, Ray ray, int axis, int distance) {
  Collector collector = {stations, ray, axis, .sum = {0}};
  bool whole = images_visit(stations, ray, axis, distance, collect, &collector);
  if (!whole || collector.sum.continued)
    collector.sum.count = whole ? collector.sum.direct : 0;
  return collector.sum;
}

bool stations_cover(const Stations *stations, Ray ray, int axis, int first, int last) {
  bool covered = first >= 0 && last < ray_length(&stations->family, ray, axis);
  for (int distance = first; distance <= last && covered; distance++) {
    StationSum sum = stations_sum(stations, ray, axis, distance);
    covered = sum.count > 0;
    free(sum.terms);
  }
  return covered;
}
