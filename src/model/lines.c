#include "z2surf/model/lines.h"

#include "z2surf/model/links.h"

int family_across(const Family *family, int direction, int i) {
  /* Exchanging two directions of equal length maps the lattice onto itself. */
  int mu = i + (i >= family->direction);
  return mu == direction ? family->direction : mu;
}

static bool are_equivalent(const Family *family, int i, int j) {
  return i == j || (family->extent[i] == family->extent[j] && i != family->wrap_axis &&
                    j != family->wrap_axis);
}

static Family family_make(const Model *model, int direction) {
  const Geometry *geometry = &model->geometry;
  Family family = {.direction = direction,
                   .length = geometry->extent[direction],
                   .across = geometry->dimension - 1,
                   .wrap_axis = direction == 0 ? model->wrap - 1 : NO_AXIS,
                   .separations = 1};
  for (int i = family.across - 1; i >= 0; i--) {
    family.extent[i] = geometry->extent[family_across(&family, direction, i)];
    family.ring[i] = family.extent[i] * (i == family.wrap_axis ? 2 : 1);
    family.far[i] = family.ring[i] / 2;
    if (model->reach && i != family.wrap_axis)
      family.far[i] = min_int(family.far[i], model->reach);
    family.stride[i] = family.separations;
    family.separations *= family.far[i] + 1;
    family.shells = max_int(family.shells, family.far[i] + 1);
  }
  for (int i = 0; i < family.across; i++)
    while (!are_equivalent(&family, i, family.twin[i]))
      family.twin[i]++;
  return family;
}

static void add_classes(Families *families, Family *family) {
  for (int i = 0; i < family->across; i++) {
    bool own = links_has_classes(family, i);
    family->first_class[i] = own ? families->classes : family->first_class[family->twin[i]];
    families->classes += own ? links_class_count(family, i) : 0;
  }
}

Families families_make(const Model *model) {
  const Geometry *geometry = &model->geometry;
  Families families = {.levels = model_levels(model), .maths = model->maths};
  int directions = model_turns_lines(model) ? geometry->dimension : model_has_lines(model);
  for (int mu = 0; mu < directions; mu++) {
    int index = mu > 0 && model->wrap;
    while (index < families.count && families.family[index].length != geometry->extent[mu])
      index++;
    families.of_direction[mu] = index;
    if (index < families.count)
      continue;
    Family *family = &families.family[families.count++];
    *family = family_make(model, mu);
    if (model_walks_levels(model))
      add_classes(&families, family);
    family->first_separation = families.separations;
    family->first_shell = families.shells;
    families.separations += family->separations;
    families.shells += family->shells;
  }
  return families;
}

bool family_is_cut(const Family *family) {
  bool cut = false;
  for (int i = 0; i < family->across; i++)
    cut |= family->far[i] < family->ring[i] / 2;
  return cut;
}

int family_distances(const Family *family, int64_t index, int distance[MAX_ACROSS]) {
  int images = 1;
  for (int i = 0; i < family->across; i++) {
    distance[i] = torus_distance((int)(index / family->stride[i]), family->extent[i]);
    index %= family->stride[i];
    if (distance[i] > 0 && 2 * distance[i] < family->extent[i])
      images *= 2;
  }
  return images;
}

unsigned reachable_planes(const Model *model) {
  const Geometry *geometry = &model->geometry;
  if (model->algorithm == ALGORITHM_CLUSTER)
    return (1U << geometry_planes(geometry)) - 1;
  Families families = families_make(model);
  unsigned planes = 0;
  for (int mu = 0; mu < (model_turns_lines(model) ? geometry->dimension : families.count); mu++) {
    const Family *family = &families.family[families.of_direction[mu]];
    for (int i = 0; i < family->across; i++)
      if (family->far[i] == family->ring[i] / 2)
        planes |= 1U << geometry_plane(geometry, mu, family_across(family, mu, i));
  }
  return planes;
}
