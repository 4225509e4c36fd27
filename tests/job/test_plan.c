#include "z2surf/job/plan.h"

#include <string.h>

#include "z2surf/chain/chain.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static Settings cube(int extent, int replicas) {
  return (Settings){.model = {.geometry = {3, {extent, extent, extent}},
                              .beta = 0.7,
                              .sweeps = 1,
                              .shifts = 64,
                              .c = 1},
                    .replicas = replicas};
}

static Plan accepted(const Settings *settings, int ranks) {
  Plan plan;
  Error error = {0};
  if (!plan_make(settings, ranks, &plan, &error))
    fail_msg("%s", error.message);
  return plan;
}

static void refused(const Settings *settings, int ranks, const char *words) {
  Plan plan;
  Error error = {0};
  assert_false(plan_make(settings, ranks, &plan, &error));
  assert_int_equal(error.status, STATUS_USAGE);
  if (!strstr(error.message, words))
    fail_msg("'%s' is not in: %s", words, error.message);
}

static void assert_sound(const Plan *plan, const Geometry *geometry) {
  assert_int_equal(grid_size(geometry, &plan->grid), plan->team_size);
  int replicas = 0;
  for (int team = 0; team < plan->teams; team++) {
    assert_in_range(plan_replicas_of(plan, team), 1, plan_replicas_of(plan, 0));
    replicas += plan_replicas_of(plan, team);
  }
  assert_int_equal(replicas, plan->replicas);
  int idle = 0;
  for (int rank = 0; rank < plan->ranks; rank++)
    idle += plan_team_of(plan, rank) < 0;
  assert_int_equal(idle, plan_idle_ranks(plan));
  assert_in_range(idle, 0, plan->teams - 1);
}

static void test_every_replica_has_one_team(void **state) {
  (void)state;
  for (int replicas = 1; replicas <= 12; replicas++)
    for (int ranks = 1; ranks <= 40; ranks++) {
      Settings settings = cube(41, replicas);
      Plan plan = accepted(&settings, ranks);
      assert_sound(&plan, &settings.model.geometry);
    }
}

static void test_replicas_come_before_cuts(void **state) {
  (void)state;
  Settings settings = cube(16, 8);
  assert_int_equal(accepted(&settings, 8).teams, 8);
  assert_int_equal(accepted(&settings, 2).teams, 2);
}

static void test_a_large_lattice_is_cut_so_that_no_rank_waits(void **state) {
  (void)state;
  Settings settings = cube(512, 3);
  assert_int_equal(accepted(&settings, 2).team_size, 2);
  assert_int_equal(accepted(&settings, 12).teams, 3);
}

static void test_a_count_that_does_not_fit_gets_neighbours_that_do(void **state) {
  (void)state;
  Settings settings = cube(4, 1);
  refused(&settings, 7, "4, 6, 8 or 9.");
  refused(&settings, 1000000, "48 or 64.");
  settings.replicas = 7;
  assert_int_equal(accepted(&settings, 7).teams, 7);
}

static void test_a_finite_patch_leaves_spare_ranks_idle(void **state) {
  (void)state;
  Settings settings = cube(16, 2);
  settings.model.patch = 4;
  Plan plan = accepted(&settings, 5);
  assert_int_equal(plan.team_size, 1);
  assert_int_equal(plan_idle_ranks(&plan), 3);
  assert_true(plan_memory(&plan, &settings.model, 1) > 0);
  assert_true(plan_memory(&plan, &settings.model, 2) == 0);
  settings.job.grid = (Grid){{1, 2, 1}};
  refused(&settings, 2, "one rank");
}

static void test_a_given_grid_is_followed_or_refused(void **state) {
  (void)state;
  Settings settings = cube(16, 2);
  settings.job.grid = (Grid){{3, 1, 1}};
  assert_int_equal(accepted(&settings, 3).grid.ranks[0], 3);
  assert_int_equal(accepted(&settings, 6).teams, 2);
  refused(&settings, 2, "Use 3 ranks");
  refused(&settings, 4, "Use 3 ranks");
  refused(&settings, 9, "Use 3 ranks");
  settings = cube(4096, 1);
  settings.job.grid = (Grid){{4096, 4096, 256}};
  refused(&settings, 1, "4294967296 ranks");
}

static void test_cluster_blocks_must_fit_their_labels(void **state) {
  (void)state;
  Settings settings = cube(2048, 1);
  settings.model.algorithm = ALGORITHM_CLUSTER;
  refused(&settings, 1, "labels");
  Plan plan = accepted(&settings, 512);
  assert_null(team_grid_obstacle(&settings.model, &plan.grid));
}

/* Its merge pays for every cube on a face, where a sweep pays for a word of 64. */
static void test_the_cluster_update_gets_blocks_that_are_nearly_cubes(void **state) {
  (void)state;
  Settings settings = cube(512, 1);
  assert_int_equal(accepted(&settings, 1024).grid.ranks[0], 1);
  settings.model.algorithm = ALGORITHM_CLUSTER;
  Plan plan = accepted(&settings, 1024);
  assert_int_equal(plan.team_size, 1024);
  for (int mu = 0; mu < 3; mu++)
    assert_in_range(plan.grid.ranks[mu], 8, 16);
}

static void test_memory_holds_the_field_of_every_replica(void **state) {
  (void)state;
  Settings settings = cube(1024, 3);
  Plan plan = accepted(&settings, 4);
  double total = 0;
  for (int rank = 0; rank < 4; rank++)
    total += plan_memory(&plan, &settings.model, rank);
  double fields = 3 * (double)geometry_plaquettes(&settings.model.geometry) / 8;
  assert_true(total >= fields && total < 1.5 * fields);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_every_replica_has_one_team),
      cmocka_unit_test(test_replicas_come_before_cuts),
      cmocka_unit_test(test_a_large_lattice_is_cut_so_that_no_rank_waits),
      cmocka_unit_test(test_a_count_that_does_not_fit_gets_neighbours_that_do),
      cmocka_unit_test(test_a_finite_patch_leaves_spare_ranks_idle),
      cmocka_unit_test(test_a_given_grid_is_followed_or_refused),
      cmocka_unit_test(test_cluster_blocks_must_fit_their_labels),
      cmocka_unit_test(test_the_cluster_update_gets_blocks_that_are_nearly_cubes),
      cmocka_unit_test(test_memory_holds_the_field_of_every_replica),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
