#include "recipe.h"

static Recipe small_recipe(void) {
  Recipe recipe = recipe_default();
  recipe.geometry = (Geometry){3, {8, 12, 12}};
  recipe.excited = 0;
  return recipe;
}

/* Moves all visits of one sector to sector 0, from bin `first` on. */
static void empty_sector(Measured *run, int sector, int64_t first) {
  for (int64_t i = first; i < run->series->replicas[0].bin_count; i++) {
    *cell(run, 0, i, column_of(run, "sector")) +=
        *cell(run, 0, i, column_of(run, "sector") + sector);
    *cell(run, 0, i, column_of(run, "sector") + sector) = 0;
  }
}

static void ratios_have_honest_errors(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  recipe.tau = 2;
  Pulls pulls[5] = {0};
  double t = tanh(RECIPE_BETA);
  for (unsigned long seed = 1; seed <= 300; seed++) {
    Measured run = seeded_run(&recipe, seed);
    Assessment results = consume(&recipe, &run);
    pulls_add(&pulls[0], entries(&results, &theta_result)[0], 1.0 / 3);
    pulls_add(&pulls[1], entries(&results, &plaquette_result)[0], t + (1 / t - t) / 3);
    pulls_add(&pulls[2], entries(&results, &wrapping_result)[1], 0.5);
    pulls_add(&pulls[3], entries(&results, &twist_result)[2], 0);
    pulls_add(&pulls[4], entries(&results, &correlator_result)[2], recipe_log_c(&recipe, 12, 2));
    assessment_destroy(&results);
  }
  for (int i = 0; i < 5; i++) {
    assert_near(pulls_mean(&pulls[i]), 0, 0.2);
    assert_near(pulls_width(&pulls[i]), 1, 0.15);
  }
}

static void scales_of_replicas_change_nothing(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  recipe.replicas = 3;
  Measured plain = seeded_run(&recipe, 1), scaled = seeded_run(&recipe, 1);
  const double factors[] = {1e250, 1e-250, 1};
  for (int r = 0; r < 3; r++)
    for (int column = column_of(&scaled, "lines0/vacuum") + 1; column < scaled.series->columns;
         column++) {
      scaled.series->replicas[r].log_scale[column] -= log(factors[r]) + 2000;
      for (int64_t i = 0; i < recipe.bins; i++)
        *cell(&scaled, r, i, column) *= factors[r];
    }
  Assessment a = consume(&recipe, &plain), b = consume(&recipe, &scaled);
  assert_near(entries(&b, &slices_result)[3].value, entries(&a, &slices_result)[3].value - 2000,
              1e-10);
  assert_near(entries(&b, &slices_result)[3].error, entries(&a, &slices_result)[3].error, 1e-12);
  assert_near(plateau_in(&b)->energy.value, plateau_in(&a)->energy.value, 1e-10);
  assert_int_equal(b.diagnostics.count, 0);
  assessment_destroy(&a);
  assessment_destroy(&b);
}

/* With another weight a replica spends another share of its time in the vacuum. */
static void replicas_with_other_means_agree(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  recipe.replicas = 2;
  Measured run = seeded_run(&recipe, 1);
  for (int64_t i = 0; i < recipe.bins * run.series->columns; i++)
    run.series->replicas[1].bins[i] *= 7;
  Assessment results = consume(&recipe, &run);
  Estimate log_c = entries(&results, &slices_result)[2];
  assert_near(log_c.value, recipe_log_c(&recipe, 12, 2), 4 * log_c.error);
  assert_true(log_c.error < 0.004);
  assert_int_equal(results.diagnostics.count, 0);
  assessment_destroy(&results);
}

static void unreachable_sectors_are_exact(void **state) {
  (void)state;
  for (int dimension = 3; dimension <= 4; dimension++) {
    Recipe recipe = small_recipe();
    recipe.geometry = (Geometry){dimension, {8, 12, 12, 6}};
    Measured run = seeded_run(&recipe, 1);
    Assessment results = consume(&recipe, &run);
    for (int n = 0; n < found(&results, &wrapping_result)->count; n++) {
      assert_int_equal(entries(&results, &wrapping_result)[n].value == 0, n >= dimension);
      assert_int_equal(entries(&results, &wrapping_result)[n].error == 0, n >= dimension);
    }
    Estimate spatial =
        entries(&results, &twist_result)[(1 << geometry_plane(&recipe.geometry, 1, 2)) - 1];
    assert_true(spatial.value == 1 && spatial.error == 0);
    Place last = {.axis = dimension - 2};
    assert_int_equal(findings_get(&results.findings, &energy_result, &last)->count, dimension - 3);
    assert_int_equal(found(&results, &correlator_result)->count,
                     dimension == 3 ? 1 + 18 : 1 + 12 + 3 + 3);
    assessment_destroy(&results);
  }
}

static void unseen_sectors_have_an_error(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  empty_sector(&run, 1, 1);
  empty_sector(&run, 2, 0);
  empty_sector(&run, 3, 0);
  set_column(&run, column_of(&run, "sector_changes"), 1, 0);
  Assessment results = consume(&recipe, &run);
  const Estimate *r = entries(&results, &wrapping_result);
  /* R_1 is one excursion; an excursion to R_2 would weigh as much. */
  assert_true(r[2].known && r[2].value == 0);
  assert_near(r[2].error / r[1].value, 1, 0.1);
  assert_near(entries(&results, &twist_result)[1].error, 2 * r[2].error, 1e-12);
  assert_true(warns(&results, "sector rarely changed"));
  assessment_destroy(&results);
}

static void one_rare_sector_among_frequent_ones_warns(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  empty_sector(&run, 3, 5);
  Assessment results = consume(&recipe, &run);
  assert_true(warns(&results, "sectors were rarely visited, so 1 of"));
  assessment_destroy(&results);
}

/* Plane 01 wraps from the third bin on, while plane 02 changes all the time. */
static void a_stuck_plane_widens_the_errors(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  for (int64_t i = 2; i < recipe.bins; i++)
    for (int sector = 0; sector <= 2; sector += 2) {
      double *visits = cell(&run, 0, i, column_of(&run, "sector") + sector);
      visits[1] += visits[0];
      visits[0] = 0;
    }
  Assessment results = consume(&recipe, &run);
  assert_near(entries(&results, &wrapping_result)[0].value, 0.25,
              1.1 * entries(&results, &wrapping_result)[0].error);
  assert_near(entries(&results, &twist_result)[0].value, 0,
              1.1 * entries(&results, &twist_result)[0].error);
  assert_true(entries(&results, &twist_result)[1].error < 0.01);
  assert_true(warns(&results, "of plane 01 seldom"));
  assessment_destroy(&results);
}

static void frozen_sector_gives_no_r(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  set_column(&run, column_of(&run, "sector_changes"), 0, 0);
  Assessment results = consume(&recipe, &run);
  assert_true(entries(&results, &theta_result)[0].known &&
              !entries(&results, &wrapping_result)->known);
  assert_true(warns(&results, "sector never changed"));
  assessment_destroy(&results);
}

static void without_the_vacuum_only_masses_remain(void **state) {
  (void)state;
  for (int64_t seen = 0; seen <= 3; seen += 3) {
    Recipe recipe = small_recipe();
    Measured run = seeded_run(&recipe, 1);
    set_column(&run, column_of(&run, "vacuum"), seen, 0);
    set_column(&run, column_of(&run, "lines0/vacuum"), seen, 0);
    Assessment results = consume(&recipe, &run);
    assert_false(entries(&results, &theta_result)[0].known ||
                 entries(&results, &wrapping_result)->known);
    assert_false(entries(&results, &correlator_result)[1].known ||
                 entries(&results, &slices_result)[1].known);
    assert_false(entries(&results, &amplitude_result)[0].known);
    assert_near(plateau_in(&results)->energy.value, recipe.energy,
                4 * plateau_in(&results)->energy.error);
    assert_true(warns(&results, seen ? "rarely returned" : "never returned"));
    assessment_destroy(&results);
  }
}

static void rare_separations_are_withheld(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  set_column(&run, column_of(&run, "lines0/G_axis1") + 6, 5, 0);
  set_column(&run, column_of(&run, "lines0/C1") + 6, 5, 0);
  *cell(&run, 0, 17, column_of(&run, "lines0/G_axis1") + 5) *= 1e6;
  Assessment results = consume(&recipe, &run);
  assert_true(entries(&results, &correlator_result)[4].known);
  assert_false(entries(&results, &correlator_result)[5].known ||
               entries(&results, &correlator_result)[6].known);
  assert_false(entries(&results, &slices_result)[6].known ||
               entries(&results, &effective_mass_result)[5].known);
  assert_int_equal(plateau_in(&results)->range.last, 4);
  assert_true(warns(&results, "G is missing at 4 of 19") && warns(&results, "missing at 1 of 6"));
  assessment_destroy(&results);
}

static void few_bins_give_nothing(void **state) {
  (void)state;
  for (int64_t bins = 0; bins <= FEWEST_BINS; bins++) {
    Recipe recipe = small_recipe();
    recipe.bins = bins;
    Measured run = seeded_run(&recipe, 1);
    Assessment results = consume(&recipe, &run);
    assert_int_equal(entries(&results, &theta_result)[0].known, bins == FEWEST_BINS);
    assert_int_equal(entries(&results, &effective_mass_result)[0].known, bins == FEWEST_BINS);
    assert_true(warns(&results, "too short"));
    assessment_destroy(&results);
  }
}

static void sound_runs_rarely_warn(void **state) {
  (void)state;
  int alarms = 0;
  for (unsigned long seed = 1; seed <= 200; seed++) {
    Recipe recipe = small_recipe();
    recipe.replicas = 1 + (int)(seed % 4);
    recipe.tau = 1;
    Measured run = seeded_run(&recipe, seed);
    Assessment results = consume(&recipe, &run);
    alarms += results.diagnostics.count > 0;
    assessment_destroy(&results);
  }
  assert_in_range(alarms, 0, 2);
}

static void slow_runs_warn(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  recipe.tau = 60;
  Measured run = seeded_run(&recipe, 1);
  Assessment results = consume(&recipe, &run);
  assert_true(warns(&results, "too short for its autocorrelation"));
  assessment_destroy(&results);

  recipe.tau = 20;
  recipe.bins = 5000;
  run = seeded_run(&recipe, 1);
  results = consume(&recipe, &run);
  assert_true(warns(&results, "run.thermalization = 1000 is less"));
  assert_int_equal(results.diagnostics.count, 1);
  assessment_destroy(&results);
}

static void drift_warns(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  Measured run = seeded_run(&recipe, 1);
  for (int i = 0; i < 40; i++)
    *cell(&run, 0, i, column_of(&run, "area")) -= ROUNDS * 0.04 * exp(-i / 8.0);
  Assessment results = consume(&recipe, &run);
  assert_true(warns(&results, "not thermalised"));
  assessment_destroy(&results);
}

static void disagreeing_replicas_warn(void **state) {
  (void)state;
  Recipe recipe = small_recipe();
  recipe.replicas = 4;
  Measured run = seeded_run(&recipe, 1);
  for (int64_t i = 0; i < recipe.bins; i++)
    *cell(&run, 2, i, column_of(&run, "vacuum_area")) *= 1.015;
  Assessment results = consume(&recipe, &run);
  assert_true(warns(&results, "replicas disagree on Theta"));
  assessment_destroy(&results);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(ratios_have_honest_errors),
      cmocka_unit_test(scales_of_replicas_change_nothing),
      cmocka_unit_test(replicas_with_other_means_agree),
      cmocka_unit_test(unreachable_sectors_are_exact),
      cmocka_unit_test(unseen_sectors_have_an_error),
      cmocka_unit_test(one_rare_sector_among_frequent_ones_warns),
      cmocka_unit_test(a_stuck_plane_widens_the_errors),
      cmocka_unit_test(frozen_sector_gives_no_r),
      cmocka_unit_test(without_the_vacuum_only_masses_remain),
      cmocka_unit_test(rare_separations_are_withheld),
      cmocka_unit_test(few_bins_give_nothing),
      cmocka_unit_test(sound_runs_rarely_warn),
      cmocka_unit_test(slow_runs_warn),
      cmocka_unit_test(drift_warns),
      cmocka_unit_test(disagreeing_replicas_warn),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
