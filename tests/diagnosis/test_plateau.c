#include "recipe.h"

static Assessment seeded_results(const Recipe *recipe, unsigned long seed) {
  Measured run = seeded_run(recipe, seed);
  return consume(recipe, &run);
}

static Plateau seeded_plateau(const Recipe *recipe, unsigned long seed) {
  Assessment results = seeded_results(recipe, seed);
  Plateau plateau = *plateau_in(&results);
  assessment_destroy(&results);
  return plateau;
}

static void effective_masses_of_a_pure_cosh(void **state) {
  (void)state;
  const int extents[] = {2, 3, 7, 16};
  for (int e = 0; e < 4; e++) {
    Recipe recipe = recipe_default();
    recipe.geometry = (Geometry){3, {8, extents[e], extents[e]}};
    recipe.energy = 0.28;
    recipe.excited = 0;
    recipe.noise = 1e-7;
    Assessment results = seeded_results(&recipe, 1);
    assert_int_equal(found(&results, &effective_mass_result)->count, extents[e] / 2);
    for (int y = 0; y < found(&results, &effective_mass_result)->count; y++) {
      assert_near(entries(&results, &effective_mass_result)[y].value, 0.28,
                  4 * entries(&results, &effective_mass_result)[y].error);
      assert_true(entries(&results, &effective_mass_result)[y].error < 1e-7);
    }
    assert_int_equal(plateau_in(&results)->energy.known, extents[e] >= 6);
    assessment_destroy(&results);
  }
}

static void check_pulls(const Recipe *recipe, int trials) {
  Pulls energy = {0}, amplitude = {0}, last_mass = {0};
  for (int trial = 0; trial < trials; trial++) {
    Assessment results = seeded_results(recipe, 100 + (unsigned long)trial);
    pulls_add(&energy, plateau_in(&results)->energy, recipe->energy);
    pulls_add(&amplitude, entries(&results, &amplitude_result)[0], recipe->amplitude);
    pulls_add(&last_mass,
              entries(&results,
                      &effective_mass_result)[found(&results, &effective_mass_result)->count - 1],
              recipe->energy);
    assessment_destroy(&results);
  }
  /* A shift of 0.2 errors is tolerated by design. */
  const Pulls *all[] = {&energy, &amplitude, &last_mass};
  for (int i = 0; i < 3; i++) {
    assert_near(pulls_mean(all[i]), 0, 0.2 + 3 / sqrt(trials));
    assert_near(pulls_width(all[i]), 1, 3.5 / sqrt(2 * trials));
  }
}

static void no_bias_in_short_and_long_runs(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  recipe.bins = 100;
  recipe.noise = 0.1;
  check_pulls(&recipe, 200);
  recipe.noise = 0.003;
  check_pulls(&recipe, 200);
}

static void no_bias_for_a_light_string(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  recipe.geometry.extent[0] = 6;
  recipe.bins = 100;
  recipe.energy = 0.16;
  recipe.gap = 0.8;
  recipe.excited = 0.02;
  recipe.noise = 0.002;
  check_pulls(&recipe, 200);
}

static void no_bias_if_the_gap_is_below_the_strings(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  recipe.bins = 100;
  recipe.gap = 0.25;
  check_pulls(&recipe, 200);
}

/* The excess of m(y) is 0.12 exp(-0.44 y) and its error 0.0015, so the mean from y = 13 on is
 * shifted by 0.2 errors. */
static void range_is_no_shorter_than_needed(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  Plateau plateau = seeded_plateau(&recipe, 1);
  assert_int_equal(plateau.outcome, PLATEAU_FOUND);
  assert_in_range(plateau.range.first, 12, 15);
  assert_int_equal(plateau.range.last, 31);
  assert_near(plateau.energy.error, 0.0015 / sqrt(18), 0.0001);
}

static void narrow_lattice_widens_the_error(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  recipe.geometry = (Geometry){3, {24, 12, 12}};
  Assessment results = seeded_results(&recipe, 1);
  assert_int_equal(plateau_in(&results)->outcome, PLATEAU_CONTAMINATED);
  assert_true(entries(&results, &effective_mass_result)[5].value - recipe.energy >
              3 * entries(&results, &effective_mass_result)[5].error);
  assert_near(plateau_in(&results)->energy.value, recipe.energy,
              2 * plateau_in(&results)->energy.error);
  assert_near(entries(&results, &amplitude_result)[0].value, recipe.amplitude,
              2 * entries(&results, &amplitude_result)[0].error);
  assert_true(warns(&results, "excited states"));
  assessment_destroy(&results);
}

static void no_energy_without_a_plateau(void **state) {
  (void)state;
  Recipe flat = recipe_default(), falling = recipe_default();
  flat.energy = 0;
  falling.geometry = (Geometry){3, {24, 8, 8}};
  falling.energy = 0.5;
  falling.excited = 3;
  for (unsigned long seed = 1; seed <= 20; seed++) {
    assert_false(seeded_plateau(&flat, seed).energy.known);
    assert_false(seeded_plateau(&falling, seed).energy.known);
  }
}

static void given_range_is_used_and_checked(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  Measured run = seeded_run(&recipe, 1);
  Analysis analysis = recipe_analysis(&recipe);
  Evidence evidence = evidence_create(&analysis, &run);
  const Decay *decay = correlator_decay(&evidence);
  Estimate single = plateau_given(decay, (Range){4, 4}, 24, 3, false).energy;
  assert_near(single.value, decay_effective_mass(decay, 4).value, 1e-12);
  assert_near(single.error, decay_effective_mass(decay, 4).error, 1e-12);
  assert_int_equal(plateau_given(decay, (Range){16, 31}, 24, 3, false).outcome, PLATEAU_FOUND);
  assert_int_equal(plateau_given(decay, (Range){1, 31}, 24, 3, false).outcome, PLATEAU_TILTED);
  assert_int_equal(plateau_given(decay, (Range){16, 32}, 24, 3, false).range.last, 31);
  assert_int_equal(plateau_given(decay, (Range){32, 32}, 24, 3, false).outcome, PLATEAU_UNMEASURED);
  evidence_destroy(&evidence);
  measured_destroy(&run);
}

static void wide_lattice_stays_in_range(void **state) {
  (void)state;
  Recipe recipe = recipe_default();
  recipe.geometry = (Geometry){3, {24, 2048, 2048}};
  recipe.bins = 60;
  recipe.energy = 2;
  recipe.noise = 0.01;
  Assessment results = seeded_results(&recipe, 1);
  assert_near(entries(&results, &slices_result)[1024].value, recipe_log_c(&recipe, 2048, 1024),
              0.2);
  assert_true(estimate_exp(entries(&results, &slices_result)[1024]).value == 0);
  assert_near(plateau_in(&results)->energy.value, 2, 4 * plateau_in(&results)->energy.error);
  assert_true(plateau_in(&results)->energy.error < 1e-4);
  assert_near(entries(&results, &amplitude_result)[0].value, 0.4,
              4 * entries(&results, &amplitude_result)[0].error);
  assessment_destroy(&results);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(effective_masses_of_a_pure_cosh),
      cmocka_unit_test(no_bias_in_short_and_long_runs),
      cmocka_unit_test(no_bias_for_a_light_string),
      cmocka_unit_test(no_bias_if_the_gap_is_below_the_strings),
      cmocka_unit_test(range_is_no_shorter_than_needed),
      cmocka_unit_test(narrow_lattice_widens_the_error),
      cmocka_unit_test(no_energy_without_a_plateau),
      cmocka_unit_test(given_range_is_used_and_checked),
      cmocka_unit_test(wide_lattice_stays_in_range),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
