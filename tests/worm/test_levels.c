/* The parts of a shift in levels: the mask, the classes of links, and the learning of rises. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/base/memory.h"
#include "z2surf/model/links.h"
#include "z2surf/worm/mask.h"
#include "z2surf/worm/rises.h"
#include "z2surf/worm/weight.h"

static int64_t rung_bit(const Block *block, const Lines *lines, int z) {
  int x[MAX_DIMENSION];
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    x[block->axis_of[mu]] = mu == lines->direction ? z : lines->u[mu];
  return block_bit(block, geometry_plane(&block->geometry, lines->direction, lines->link), x);
}

/* The odds come from the prior that makes the sum over the mask equal to the level's weight. */
static void check_mask(const Model *model, const Lines *lines) {
  const int passes = 2000, length = model->geometry.extent[lines->direction];
  double t = tanh(model->beta), ratio = pow(t, 1 - 2.0 * lines->level / model->levels);
  double prior = (ratio - t) / (1 - t) / (1 + ratio);
  double odds[2] = {prior * t / (prior * t + 1 - prior), prior / (prior + (1 - prior) * t)};
  Packing packing = model_packing(model);
  Block block = block_make(&model->geometry, &packing, &(Grid){{1, 1, 1, 1}}, 0);
  Field field = field_create(&block);
  Mask *mask = mask_create(model, kernel_select(KERNEL_AUTO));
  for (int z = 1; z < length; z += 2)
    bits_toggle(field.words, rung_bit(&block, lines, z));
  double masked[2] = {0};
  for (int step = 0; step < passes; step++) {
    int64_t change = mask_put_on(mask, (Seed){5, 0, model->generator}, step, 0, lines, &field);
    assert_int_equal(field_area(&field), length / 2 + change);
    for (int z = 0; z < length; z++)
      masked[z % 2] += bits_get(field.words, rung_bit(&block, lines, z)) != z % 2;
    assert_int_equal(mask_take_off(mask, &field), -change);
    for (int z = 0; z < length; z++)
      assert_int_equal(bits_get(field.words, rung_bit(&block, lines, z)), z % 2);
  }
  double tries = passes * length / 2.0;
  for (int n = 0; n < 2; n++)
    assert_true(fabs(masked[n] - tries * odds[n]) < 5 * sqrt(tries * odds[n] * (1 - odds[n])));
  mask_destroy(mask);
  field_destroy(&field);
}

static void the_mask_has_its_conditional_odds_and_comes_off(void **state) {
  (void)state;
  Model model = {{3, {200, 70, 6}}, 0.73107, ALGORITHM_A2, 2, .levels = 5};
  for (int level = 1; level < model.levels; level++) {
    model.generator = (GeneratorKind)(level % 2);
    check_mask(&model, &(Lines){0, {0, 69, 3}, .level = level, .link = 1});
    check_mask(&model, &(Lines){1, {130, 0, 5}, .level = level, .link = 2});
  }
}

static void every_link_has_a_class_with_an_earlier_parent(void **state) {
  (void)state;
  Seeded random = {3};
  for (int trial = 0; trial < 300; trial++) {
    Model model = {.algorithm = (Algorithm)seeded_below(&random, 2), .levels = 2};
    model.geometry = seeded_geometry(&random, 3 + trial % 2, 100000);
    model.wrap = seeded_below(&random, model.geometry.dimension);
    model.reach = seeded_below(&random, 2) * seeded_below(&random, 20);
    Families families = families_make(&model);
    for (const Family *family = families.family; family < families.family + families.count;
         family++) {
      int distance[MAX_ACROSS] = {0};
      for (int64_t n = 0; n < family->separations; n++, family_advance(family, distance))
        for (int i = 0; i < family->across; i++) {
          int lead = links_lead(family, distance, i), first = family->first_class[lead];
          int own = links_class(family, distance, i), parent = links_parent(family, lead, own);
          assert_in_range(own, first, first + links_class_count(family, lead) - 1);
          assert_true(own < families.classes);
          assert_true(own == first ? parent == -1 : parent >= first && parent < own);
        }
    }
  }
  Model widest = {{3, {2, MAX_EXTENT, MAX_EXTENT}}, .levels = 2};
  assert_in_range(families_make(&widest).classes, 100, 10000);
}

/* Rungs that are independent, and occupied with the odds `odds` at level 0, have exact rises. */
static void rises_follow_a_fall_beyond_the_range_of_a_double(void **state) {
  (void)state;
  const Model model = {{3, {2000, 8, 8}}, 0.3, .levels = 8, .weight = WEIGHT_ADAPTIVE};
  const int length = model.geometry.extent[0];
  const double t = tanh(model.beta), odds = 0.004;
  Families families = families_make(&model);
  const Family *family = families.family;
  Rise *rises = allocate((size_t)families_rises(&families), sizeof *rises);
  Seeded random = {8};
  for (int n = 0; n < 400 * (model.levels + 1); n++) {
    int level = n % (model.levels + 1), k = 0;
    double now = odds * pow(t, -2.0 * level / model.levels);
    for (int z = 0; z < length; z++)
      k += random_uniform(seeded_word(&random)) < now / (1 + now);
    for (int d = 0; d < 2; d++)
      rises_observe(&families, rises, links_axis_class(family, 0, d), level,
                    (length - 2 * k) * log(t) / model.levels, 1);
  }
  Weights weights = weights_create(&families);
  const double *log_rho = weights.log_rho, fall = length * log((t + odds / t) / (1 + odds));
  const int64_t step = family->stride[0];
  rises_learn(&model, &families, false, rises);
  weights_fill(&weights, &model, &families, NULL, rises);
  assert_true(fall < -2000 && fabs(log_rho[2 * step] - log_rho[step] - fall) < 1);
  assert_true(log_rho[3 * step] > log_rho[2 * step]); /* the wall */
  double half = length * log(sqrt(t) * (1 + odds / t) / (1 + odds));
  assert_true(fabs(weights.log_level[model.levels / 2] - (fall / 2 - half)) < 0.5);

  rises_learn(&model, &families, true, rises);
  weights_fill(&weights, &model, &families, NULL, rises);
  double continued = log_rho[3 * step] - log_rho[2 * step];
  assert_true(continued > fall + 1 && continued < fall / 2);
  weights_destroy(&weights);
  free(rises);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(the_mask_has_its_conditional_odds_and_comes_off),
      cmocka_unit_test(every_link_has_a_class_with_an_earlier_parent),
      cmocka_unit_test(rises_follow_a_fall_beyond_the_range_of_a_double)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
