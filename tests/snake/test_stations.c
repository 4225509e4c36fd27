/* What holds for the stations and patches of any snake, whatever it has chosen. */
#include "../cubes/plain_lanes.h"
#include "z2surf/snake/choice.h"
#include "z2surf/snake/patches.h"

static Model any_model(Seeded *random) {
  int dimension = seeded_below(random, 4) ? 3 : 4;
  Model model = {.geometry = seeded_geometry(random, dimension, dimension == 3 ? 100000 : 20000),
                 .beta = (dimension == 3 ? 0.75 : 0.43) - 0.01 * seeded_below(random, 20),
                 .algorithm = ALGORITHM_SNAKE,
                 .levels = 1 + seeded_below(random, 3)};
  if (seeded_below(random, 2))
    model.geometry.extent[2] = model.geometry.extent[1] = min_int(model.geometry.extent[1], 33);
  int last = 1 + seeded_below(random, model.geometry.extent[1] / 2);
  Aim aim = {seeded_below(random, 4), seeded_below(random, last), last, 0};
  if (aim.kind == AIM_VACUUM || aim.kind == AIM_ENERGY)
    aim.first = aim.last = 0;
  model.reach = aim.kind == AIM_AXIS && seeded_below(random, 2) ? last : 0;
  snake_choose(&model, &aim, &(Given){.levels = seeded_below(random, 2)});
  return model;
}

static void assert_lanes_add_up(const Stations *stations) {
  int next = 0;
  for (const Station *station = stations->at; station < stations->at + stations->count; station++) {
    assert_int_equal(station->first_lane, next);
    assert_true(station->lanes >= 1);
    next += station->lanes;
    if (station->level == 0)
      assert_int_equal(stations_find(stations, station->x), station - stations->at);
  }
  assert_int_equal(next, stations_lanes(stations));
  assert_int_equal(stations_find(stations, (int[MAX_ACROSS]){0}), 0);
}

/* A link leads one level up an axis, and its far end looks back along the same ladder. */
static void assert_one_step(const Stations *stations, const Link *link) {
  const Station *near = &stations->at[link->end[0].station],
                *far = &stations->at[link->end[1].station];
  int axis = link->end[0].ladder / 2, x[MAX_ACROSS] = {near->x[0], near->x[1], near->x[2]};
  bool arrives = near->level + 1 == stations->levels;
  x[axis] += arrives;
  assert_memory_equal(far->x, x, sizeof x);
  assert_int_equal(far->level, arrives ? 0 : near->level + 1);
  assert_true((near->level == 0 || near->axis == axis) && (arrives || far->axis == axis));
  assert_int_equal(link->end[0].ladder, 2 * axis);
  assert_int_equal(link->end[1].ladder, 2 * axis + arrives);
}

static int root_of(int *parents, int s) {
  while (parents[s] != s)
    s = parents[s] = parents[parents[s]];
  return s;
}

static void assert_connected(const Stations *stations) {
  int *parents = allocate((size_t)stations->count, sizeof *parents);
  for (int s = 0; s < stations->count; s++)
    parents[s] = s;
  for (const Link *link = stations->links; link < stations->links + stations->link_count; link++) {
    assert_one_step(stations, link);
    int near = root_of(parents, link->end[0].station), far = root_of(parents, link->end[1].station);
    parents[far] = near;
  }
  for (int s = 0; s < stations->count; s++)
    assert_int_equal(root_of(parents, s), root_of(parents, 0));
  free(parents);
}

/* No column comes twice in a patch, the links' counts are as many as their means assume, and the
 * round ends with the lattice. */
static void assert_patches(const Stations *stations) {
  Patches patches = patches_make(stations);
  assert_in_range(patches.count, 1, MAX_SNAKE_PATCHES);
  assert_in_range(patches.steps, 1, MAX_SNAKE_STEPS);
  assert_int_equal(patches_at(&patches, patches.steps - 1), patches.count - 1);
  for (int p = 0; p < patches.count; p++)
    for (int i = 0; i < stations->family.across; i++) {
      int extent = stations->family.extent[i];
      assert_in_range(patches.at[p].high[i] - patches.at[p].low[i],
                      p == patches.count - 1 ? extent : 1, extent);
    }
  for (int ladder = 0; ladder < MAX_MOVES; ladder++) {
    int counted = 0;
    for (int step = 0; step < patches.steps; step++)
      counted += step_counts_ladder(step, ladder);
    assert_true(counted > 0 && counted == patches_ladder_counts(&patches, ladder));
  }
}

static void test_any_snake_is_whole(void **state) {
  (void)state;
  Seeded random = {1};
  int checked = 0;
  for (int trial = 0; trial < 300; trial++) {
    Model model = any_model(&random);
    const SnakeChoice *choice = &model.snake;
    Stations stations = stations_create(&model);
    if (stations.count <= stations_lanes(&stations)) {
      checked++;
      assert_lanes_add_up(&stations);
      assert_connected(&stations);
      assert_patches(&stations);
      assert_true(stations_cover(&stations, RAY_AXIS, 0, 0, choice->focus[1]));
      assert_true(choice->rows[1] == 0 ||
                  stations_cover(&stations, RAY_SLICES, 0, choice->rows[0], choice->rows[1]));
    } else {
      assert_true(stations.count > MAX_BANKS * LANES);
    }
    stations_destroy(&stations);
  }
  assert_true(checked > 250);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_any_snake_is_whole)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
