#include "stored_stations.h"

#include <stdlib.h>

#include "z2surf/estimators/network.h"

static json_t *sum_json(const Stations *stations, Ray ray, int axis, int distance) {
  StationSum sum = stations_sum(stations, ray, axis, distance);
  json_t *json = json_null();
  if (sum.count > 0)
    json = json_pack("{s:[], s:[], s:i, s:b}", "stations", "factors", "direct", sum.direct,
                     "continued", sum.continued);
  for (const Term *term = sum.terms; term < sum.terms + sum.count; term++) {
    json_array_append_new(json_object_get(json, "stations"), json_integer(term->station));
    json_array_append_new(json_object_get(json, "factors"), json_integer((int)term->factor));
  }
  free(sum.terms);
  return json;
}

/* Under the names that the worm's blocks have. */
static void put_ray(json_t *sums, const Stations *stations, Ray ray, int axis) {
  json_t *list = json_array();
  for (int distance = 0; distance < ray_length(&stations->family, ray, axis); distance++)
    json_array_append_new(list, sum_json(stations, ray, axis, distance));
  if (json_array_size(list) > 0)
    json_object_set(sums, ray_name(&stations->family, ray, axis).text, list);
  json_decref(list);
}

static void put(json_t *json, const char *list, json_t *entry) {
  json_array_append_new(json_object_get(json, list), entry);
}

json_t *stations_json(const Model *model) {
  Stations stations = stations_create(model);
  json_t *json = json_pack("{s:[], s:[], s:[], s:[], s:[], s:[], s:[], s:[i,i], s:{}}", "x", "axis",
                           "level", "lanes", "near", "far", "weights", "focus",
                           stations.choice.focus[0], stations.choice.focus[1], "sums");
  for (const Station *station = stations.at; station < stations.at + stations.count; station++) {
    const int *x = station->x;
    put(json, "x", json_pack(stations.family.across == 2 ? "[i,i]" : "[i,i,i]", x[0], x[1], x[2]));
    put(json, "axis", json_integer(station->axis + 1));
    put(json, "level", json_integer(station->level));
    put(json, "lanes", json_integer(station->lanes));
  }
  for (const Link *link = stations.links; link < stations.links + stations.link_count; link++) {
    put(json, "near", json_integer(link->end[0].station));
    put(json, "far", json_integer(link->end[1].station));
    put(json, "weights", json_real(network_weight(&stations, link)));
  }
  json_t *sums = json_object_get(json, "sums");
  put_ray(sums, &stations, RAY_VACUUM, 0);
  put_ray(sums, &stations, RAY_DIAGONAL, 0);
  for (int axis = 0; axis < stations.family.across; axis++)
    for (Ray ray = RAY_AXIS; ray <= RAY_SLICES && stations.family.twin[axis] == axis; ray++)
      put_ray(sums, &stations, ray, axis);
  stations_destroy(&stations);
  return json;
}
