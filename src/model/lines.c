#include "z2surf/model/lines.h"

#include <string.h>

bool lines_in_vacuum(const Lines *lines) {
  return lines->level == 0 && memcmp(lines->u, lines->v, sizeof lines->u) == 0;
}

int family_across(const Family *family, int direction, int i) {
  /* Exchanging two directions of equal length maps the lattice onto itself. */
  int mu = i + (i >= family->direction);
  return mu == direction ? family->direction : mu;
}

static Family family_make(const Geometry *geometry, int direction) {
  Family family = {.direction = direction,
                   .length = geometry->extent[direction],
                   .across = geometry->dimension - 1,
                   .separations = 1};
  for (int i = family.across - 1; i >= 0; i--) {
    family.extent[i] = geometry->extent[family_across(&family, direction, i)];
    int distances = family.extent[i] / 2 + 1;
    family.stride[i] = family.separations;
    family.separations *= distances;
    family.shells = max_int(family.shells, distances);
  }
  return family;
}

Families families_make(const Model *model) {
  const Geometry *geometry = &model->geometry;
  Families families = {0};
  int directions = model_turns_lines(model) ? geometry->dimension : model_has_lines(model);
  for (int mu = 0; mu < directions; mu++) {
    int index = 0;
    while (index < families.count && families.family[index].length != geometry->extent[mu])
      index++;
    families.of_direction[mu] = index;
    if (index < families.count)
      continue;
    Family *family = &families.family[families.count++];
    *family = family_make(geometry, mu);
    family->first_separation = families.separations;
    family->first_shell = families.shells;
    families.separations += family->separations;
    families.shells += family->shells;
  }
  return families;
}

int family_distances(const Family *family, int64_t index, int distance[MAX_ACROSS]) {
  int images = 1;
  for (int i = 0; i < family->across; i++) {
    distance[i] = (int)(index / family->stride[i]);
    index %= family->stride[i];
    if (distance[i] > 0 && 2 * distance[i] < family->extent[i])
      images *= 2;
  }
  return images;
}
