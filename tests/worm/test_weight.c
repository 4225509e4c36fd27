#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#include "z2surf/base/memory.h"
#include "z2surf/worm/adapt.h"
#include "z2surf/worm/weight.h"

typedef struct {
  Families families;
  Weights weights;
} Tables;

static Tables tables_of(const Model *model, const double *profile) {
  Tables tables = {.families = families_make(model)};
  tables.weights = weights_create(&tables.families);
  weights_fill(&tables.weights, model, &tables.families, profile, NULL);
  return tables;
}

static double log_rho(const Tables *tables, int x, int y, int z) {
  const int64_t *stride = tables->families.family[0].stride;
  return tables->weights.log_rho[x * stride[0] + y * stride[1] + z * stride[2]];
}

static double periodic_bessel(double mass, int x, int y) {
  double sum = 0;
  for (int a = -3; a <= 3; a++)
    for (int b = -3; b <= 3; b++)
      sum += gsl_sf_bessel_K0(mass * hypot(x + 20 * a, y + 15 * b));
  return sum;
}

static void test_the_bessel_form_is_the_papers_periodic_sum(void **state) {
  (void)state;
  Tables tables =
      tables_of(&(Model){.geometry = {3, {8, 20, 15}}, .weight = WEIGHT_BESSEL, .mass = 0.6}, NULL);
  double origin = pow(periodic_bessel(0.6, 1, 1), 2) / periodic_bessel(0.6, 2, 2);
  for (int x = 0; x <= 10; x++)
    for (int y = !x; y <= 7; y++)
      assert_true(fabs(log_rho(&tables, x, y, 0) - log(periodic_bessel(0.6, x, y) / origin)) <
                  1e-3);
  assert_true(log_rho(&tables, 0, 0, 0) == 0);
  weights_destroy(&tables.weights);
}

static void test_the_bessel_form_is_yukawas_in_four_dimensions(void **state) {
  (void)state;
  Tables tables = tables_of(
      &(Model){.geometry = {4, {4, 40, 40, 40}}, .weight = WEIGHT_BESSEL, .mass = 1.5}, NULL);
  double fall = log_rho(&tables, 2, 3, 6) - log_rho(&tables, 1, 2, 2); /* r = 7 and 3 */
  assert_true(fabs(fall - (-1.5 * 4 - log(7.0 / 3))) < 1e-9);
  weights_destroy(&tables.weights);
}

static void test_the_axis_form_follows_the_largest_distance(void **state) {
  (void)state;
  Tables tables =
      tables_of(&(Model){.geometry = {3, {8, 16, 16}}, .weight = WEIGHT_AXIS, .mass = 0.3}, NULL);
  assert_true(fabs(log_rho(&tables, 2, 5, 0) - log(cosh(0.3 * 3) / cosh(0.3 * 8))) < 1e-12);
  weights_destroy(&tables.weights);
}

static void test_the_mass_solves_the_expansion_of_the_string_tension(void **state) {
  (void)state;
  Model model = {.geometry = {3, {24, 64, 64}}, .string_tension = 0.044};
  double mass = model_weight_mass(&model, 24);
  double tension = mass / 24 + M_PI / (6 * 24 * 24) + M_PI * M_PI / (72 * mass * 24 * 24 * 24);
  assert_true(fabs(tension - 0.044) < 1e-14 && mass > 1);
  assert_true(model_weight_mass(&model, 2) == 0);
}

static void test_wide_planes_and_long_lines_stay_finite(void **state) {
  (void)state;
  for (WeightForm form = WEIGHT_BESSEL; form <= WEIGHT_AXIS; form++) {
    Tables tables =
        tables_of(&(Model){.geometry = {3, {24, 4096, 6}}, .weight = form, .mass = 1}, NULL);
    assert_true(fabs(log_rho(&tables, 2000, 0, 0) + 2000) < 10);
    for (int64_t i = 0; i < 4 * tables.families.separations; i++)
      assert_true(tables.weights.ratio[i] > 0.1 && tables.weights.ratio[i] < 10);
    weights_destroy(&tables.weights);
  }
  double *ladders = weights_of_ladders(MATHS_PORTABLE, tanh(0.1), 5000);
  assert_true(ladders[0] > 0 && isfinite(1 / ladders[0]) && isfinite(ladders[5000]));
  assert_true(fabs(ladders[2499] - pow(tanh(0.1), 2)) < 1e-15);
  free(ladders);
}

static void test_a_move_and_its_reverse_have_inverse_ratios(void **state) {
  (void)state;
  const int extent[2] = {7, 6};
  Tables tables =
      tables_of(&(Model){.geometry = {3, {8, 7, 6}}, .weight = WEIGHT_BESSEL, .mass = 0.5}, NULL);
  const Family *family = &tables.families.family[0];
  for (int site = 0; site < 42; site++)
    for (size_t i = 0; i < 2; i++) {
      Lines here = {.u = {0, site % 7, site / 7}, .v = {0, 2, 5}}, there = here;
      there.u[i + 1] = (there.u[i + 1] + 1) % extent[i];
      double out[2 * MAX_ACROSS], back[2 * MAX_ACROSS];
      weights_of_moves(&tables.weights, family, &here, out);
      weights_of_moves(&tables.weights, family, &there, back);
      assert_true(fabs(out[2 * i] * back[2 * i + 1] - 1) < 1e-12);
    }
  weights_destroy(&tables.weights);
}

/* A stage's visits without their noise, and without those too rare to be seen, for G = e^(-mass r).
 * Returns the spread of ln(visits) over the shells. */
static double visit_exactly(const Families *families, const double *profile, double mass,
                            double *visits) {
  const Family *family = &families->family[0];
  double by_shell[64] = {0}, total = 0, low = INFINITY, high = 0;
  for (int64_t index = 0; index < family->separations; index++) {
    int distance[MAX_ACROSS] = {0}, images = family_distances(family, index, distance);
    double r = hypot(distance[0], distance[1]);
    total += visits[index] = images * exp(-mass * r - profile[shell_of(distance)]);
    by_shell[shell_of(distance)] += visits[index];
  }
  for (int64_t index = 0; index < family->separations; index++)
    visits[index] = visits[index] > 1e-4 * total ? visits[index] / total : 0;
  for (int shell = 0; shell < family->shells; shell++) {
    low = fmin(low, by_shell[shell]);
    high = fmax(high, by_shell[shell]);
  }
  return log(high / low);
}

static void test_learning_makes_the_shells_equally_likely(void **state) {
  (void)state;
  const double masses[] = {0, 0.2, 1, 4};
  Families families = families_make(&(Model){.geometry = {3, {8, 65, 65}}});
  double *visits = allocate((size_t)families.separations, sizeof *visits);
  for (int i = 0; i < 4; i++) {
    double profile[33] = {0}, confidence[33] = {0};
    assert_true(visit_exactly(&families, profile, masses[i], visits) > 2);
    for (int stage = 1; stage <= 512; stage++) {
      visit_exactly(&families, profile, masses[i], visits);
      adapt_profile(&families, visits, stage, stage == 512, profile, confidence);
    }
    assert_true(visit_exactly(&families, profile, masses[i], visits) < 0.7);
  }
  free(visits);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_the_bessel_form_is_the_papers_periodic_sum),
      cmocka_unit_test(test_the_bessel_form_is_yukawas_in_four_dimensions),
      cmocka_unit_test(test_the_axis_form_follows_the_largest_distance),
      cmocka_unit_test(test_the_mass_solves_the_expansion_of_the_string_tension),
      cmocka_unit_test(test_wide_planes_and_long_lines_stay_finite),
      cmocka_unit_test(test_a_move_and_its_reverse_have_inverse_ratios),
      cmocka_unit_test(test_learning_makes_the_shells_equally_likely)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
