/* Which stations there are, and the links between them. */
#include <stdlib.h>
#include <string.h>

#include "images.h"
#include "z2surf/base/memory.h"

enum {
  MOST_SITES = MAX_BANKS * LANES,
  /* What the focus does not need is measured if all then has no more stations than this. */
  MODEST_STATIONS = LANES / 2
};

/* The separations so far, in the order in which they came, with a hash table of their numbers. */
typedef struct {
  const Stations *stations;
  int count, limit, slots;
  int (*x)[MAX_ACROSS];
  int *numbers; /* 0 for an empty slot; those above the count have been taken back */
  Ray ray;
  int axis;
  bool all; /* whether to add images that hardly matter */
} Sites;

static int *slot_of(const Sites *sites, const int folded[MAX_ACROSS]) {
  uint64_t key = (uint64_t)folded[0] << 40 | (uint64_t)folded[1] << 20 | (uint64_t)folded[2];
  for (uint64_t slot = bits_hash(key, 0);; slot++) {
    int *number = &sites->numbers[slot % (uint64_t)sites->slots];
    if (*number == 0 || memcmp(sites->x[*number - 1], folded, sizeof *sites->x) == 0)
      return number;
  }
}

/* Keeps the first `count`, in a table with room for twice as many. */
static void rehash(Sites *sites, int count) {
  free(sites->numbers);
  sites->count = count;
  sites->slots = 4 * count + 64;
  sites->numbers = allocate((size_t)sites->slots, sizeof *sites->numbers);
  sites->x = reallocate(sites->x, (size_t)sites->slots, sizeof *sites->x);
  for (int i = 0; i < count; i++)
    *slot_of(sites, sites->x[i]) = i + 1;
}

/* Whether the separation that is `step` further along axis i is there. */
static bool holds(const Sites *sites, const int x[MAX_ACROSS], int i, int step) {
  int near[MAX_ACROSS] = {x[0], x[1], x[2]};
  ASSUME(i < MAX_ACROSS);
  near[i] += step;
  separation_fold(&sites->stations->family, near);
  return x[i] + step >= 0 && *slot_of(sites, near) > 0;
}

/* Adds a separation, and a path from it to the others: towards the first axis, then along it. */
static bool add_site(void *context, const Image *image) {
  Sites *sites = context;
  const Family *family = &sites->stations->family;
  if (!sites->all && !image_matters(sites->stations, sites->ray, sites->axis, image))
    return true;
  int x[MAX_ACROSS] = {image->x[0], image->x[1], image->x[2]};
  separation_fold(family, x);
  for (bool joined = holds(sites, x, 0, 0); !joined && sites->count <= sites->limit;) {
    int last = 0;
    for (int i = 0; i < family->across; i++) {
      joined = joined || holds(sites, x, i, -1);
      last = x[i] > 0 ? i : last;
    }
    if (2 * sites->count >= sites->slots)
      rehash(sites, sites->count);
    memcpy(sites->x[sites->count], x, sizeof x);
    *slot_of(sites, x) = ++sites->count;
    joined = joined || x[last]-- == 0;
  }
  return sites->count <= sites->limit;
}

static bool add_ray(Sites *sites, Ray ray, int axis, int first, int last) {
  sites->ray = ray;
  sites->axis = axis;
  last = min_int(last, ray_length(&sites->stations->family, ray, axis) - 1);
  for (int distance = first; distance <= last; distance++)
    if (!images_visit(sites->stations, ray, axis, distance, add_site, sites))
      return false;
  return true;
}

static bool add_needed(Sites *sites, int reach) {
  const SnakeChoice *choice = &sites->stations->choice;
  int last = max_int(reach, max_int(choice->focus[1], choice->rows[1]));
  return add_ray(sites, RAY_AXIS, 0, 0, last) &&
         (choice->rows[1] == 0 ||
          add_ray(sites, RAY_SLICES, 0, choice->rows[0], choice->rows[1])) &&
         (choice->witness == 0 || add_ray(sites, RAY_SLICES, 0, choice->witness, choice->witness));
}

static void add_if_modest(Sites *sites, Ray ray, int axis) {
  int before = sites->count;
  if (!add_ray(sites, ray, axis, 0, MAX_EXTENT))
    rehash(sites, before);
}

/* Of equivalent axes with equal distances only the first has a link, which keeps the order. */
static bool has_link(const Sites *sites, const int x[MAX_ACROSS], int i) {
  const Family *family = &sites->stations->family;
  for (int j = 0; j < i; j++)
    if (family->twin[j] == family->twin[i] && x[j] == x[i])
      return false;
  return holds(sites, x, i, 1);
}

static void add_links(Stations *stations, const int x[MAX_ACROSS], int i) {
  Station here = {.x = {x[0], x[1], x[2]}}, site_beyond = here;
  site_beyond.x[i]++;
  for (int level = 1; level <= stations->levels; level++) {
    Station next = {{x[0], x[1], x[2]}, i, level, 0, 0, 0};
    bool arrives = level == stations->levels;
    stations->links[stations->link_count++] =
        (Link){{{stations_index(stations, here), 2 * i, 1},
                {stations_index(stations, arrives ? site_beyond : next), 2 * i + arrives,
                 arrives ? 1 : -1}}};
    here = next;
  }
}

static void place_stations(Stations *stations, const Sites *sites) {
  int across = stations->family.across, steps = 0;
  for (int s = 0; s < sites->count; s++)
    for (int i = 0; i < across; i++)
      steps += has_link(sites, sites->x[s], i);
  stations->count = sites->count + steps * (stations->levels - 1);
  if (stations->count > stations_lanes(stations))
    return;
  Station *next = stations->at = allocate((size_t)stations->count, sizeof(Station));
  for (int s = 0; s < sites->count; s++) {
    const int *x = sites->x[s];
    *next++ = (Station){.x = {x[0], x[1], x[2]}};
    for (int i = 0; i < across; i++)
      for (int level = 1; level < stations->levels && has_link(sites, x, i); level++)
        *next++ = (Station){{x[0], x[1], x[2]}, i, level, 0, 0, 0};
  }
  stations_sort(stations);
  stations->links = allocate((size_t)steps * (size_t)stations->levels, sizeof(Link));
  for (const Station *site = stations->at; site < next; site++)
    for (int i = 0; i < across && site->level == 0; i++)
      if (has_link(sites, site->x, i))
        add_links(stations, site->x, i);
  stations_deal_lanes(stations);
}

Stations stations_create(const Model *model) {
  Stations stations = {families_make(model).family[0], model->snake, model_levels(model),
                       .count = 0};
  const Family *family = &stations.family;
  Sites sites = {&stations, .limit = MOST_SITES};
  rehash(&sites, 0);
  if (add_needed(&sites, model->reach) && stations.choice.focus[1] > 0 &&
      stations.choice.banks > 0) {
    sites.limit = MODEST_STATIONS / (1 + family->across * (stations.levels - 1));
    sites.all = true;
    for (int axis = 0; axis < family->across; axis++)
      add_if_modest(&sites, RAY_AXIS, axis);
    add_if_modest(&sites, RAY_DIAGONAL, 0);
    for (int axis = 0; axis < family->across; axis++)
      add_if_modest(&sites, RAY_SLICES, axis);
  }
  place_stations(&stations, &sites);
  free(sites.numbers);
  free(sites.x);
  return stations;
}

void stations_destroy(Stations *stations) {
  free(stations->at);
  free(stations->links);
  *stations = (Stations){0};
}
