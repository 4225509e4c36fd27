/* Every variant of the worm's step against the plain version, over seeded random models. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../seeded.h"
#include "plain_levels.h"
#include "plain_rows.h"
#include "z2surf/base/memory.h"

typedef struct {
  Field field;
  Lines lines;
  unsigned vacuum_sector;
  double sector_visits[MAX_SECTORS];
  Walk walk;
} Side;

/* The steps look at ladders alone, so the surface may be any bits. */
static Side *side_create(const Block *block, const Families *families, Seeded random) {
  Side *side = allocate(1, sizeof *side);
  side->field = field_create(block);
  const int *high = block->box.high;
  int x[MAX_DIMENSION];
  for (int plane = 0; plane < geometry_planes(&block->geometry); plane++)
    for (x[3] = 0; x[3] < high[3]; x[3]++)
      for (x[2] = 0; x[2] < high[2]; x[2]++)
        for (x[1] = 0; x[1] < high[1]; x[1]++)
          for (x[0] = 0; x[0] < high[0]; x[0]++)
            if (seeded_below(&random, 5) < 2)
              bits_toggle(side->field.words, block_bit(block, plane, x));
  side->walk = (Walk){.lines = &side->lines,
                      .vacuum_sector = &side->vacuum_sector,
                      .area = field_area(&side->field),
                      .visits = allocate((size_t)families->separations, sizeof(double)),
                      .sector_visits = side->sector_visits};
  return side;
}

static void side_destroy(Side *side) {
  field_destroy(&side->field);
  free(side->walk.visits);
  free(side);
}

static void assert_sides_equal(const Side *a, const Side *b, const Families *families) {
  assert_memory_equal(&a->lines, &b->lines, sizeof a->lines);
  assert_int_equal(memcmp(a->field.words, b->field.words, (size_t)field_bytes(a->field.block)), 0);
  for (int sector = 0; sector < MAX_SECTORS; sector++)
    assert_true(a->sector_visits[sector] == b->sector_visits[sector]);
  const Walk *x = &a->walk, *y = &b->walk;
  assert_true(x->area == y->area && x->vacuum == y->vacuum && x->vacuum_area == y->vacuum_area);
  assert_true(x->taken == y->taken && x->exits == y->exits);
  assert_int_equal(x->sector_changes, y->sector_changes);
  for (int64_t i = 0; i < families->separations; i++)
    assert_true(fabs(x->visits[i] - y->visits[i]) <= 1e-12 * y->visits[i]);
}

static void walk_on_kfield(const Worm *worm, const Model *model, const Weights *weights,
                           const Stream *stream, const Window *window, Side *side) {
  size_t ladders = (size_t)kfield_capacity(model);
  KField kfield = kfield_create(&model->geometry);
  kfield.k = allocate(ladders + 4, sizeof *kfield.k);
  kfield.flipped = allocate(ladders / 64 + 1, sizeof *kfield.flipped);
  kfield_count(&kfield, window, &side->field);
  worm_walk_kfield(worm, weights, stream, &kfield, &side->walk);
  kfield_apply(&kfield, &side->field);
  free(kfield.k);
  free(kfield.flipped);
  kfield_destroy(&kfield);
}

static void plain_walk(const Model *model, const Weights *weights, const Stream *stream,
                       const Window *window, Field *field, Walk *walk) {
  PlainWalk plain = {model, families_make(model), weights, stream, field, walk, 0};
  if (model->span > 1)
    plain_row_walk(&plain);
  for (int step = 0; model->span <= 1 && step < model->shifts; step++)
    (model_walks_levels(model) ? plain_level_step : plain_step)(&plain, window);
  walk->area = field_area(field);
}

static Model any_model(Seeded *random) {
  Model model = {.algorithm = (Algorithm)seeded_below(random, 4), .c = 0.5, .mass = 0.2};
  model.geometry = seeded_geometry(random, 3 + (seeded_below(random, 3) == 0), 8000);
  model.beta = 0.7 + 0.02 * seeded_below(random, 100);
  model.shifts = 1 << seeded_below(random, 10);
  model.weight = (WeightForm)seeded_below(random, 3);
  model.patch = 2 * seeded_below(random, 2);
  model.reach = seeded_below(random, 3) ? 0 : 1 + seeded_below(random, 5);
  if (!model_is_rejection_free(&model) && seeded_below(random, 2)) {
    model.levels = 1 + seeded_below(random, 6);
    model.wrap = seeded_below(random, model.geometry.dimension);
  }
  if (model.patch != PATCH_ALL && !model_row_obstacle(&model) && seeded_below(random, 3)) {
    model.span = 2 + seeded_below(random, MAX_SPAN - 1);
    model.shifts = min_int(model.shifts, 32);
  }
  return model;
}

static void every_variant_walks_as_the_plain_one(void **state) {
  (void)state;
  Seeded random = {11};
  int64_t taken = 0, sector_changes = 0;
  for (int trial = 0; trial < 1000; trial++) {
    Model model = any_model(&random);
    Families families = families_make(&model);
    Packing packing = model_packing(&model);
    Block block = block_make(&model.geometry, &packing, &(Grid){{1, 1, 1, 1}}, 0);
    Worm *worm = worm_create(&model, &block, kernel_select(KERNEL_AUTO));
    Weights weights = weights_create(&families);
    Rise *rises = allocate((size_t)families_rises(&families), sizeof *rises);
    for (int64_t i = 0; i < families_rises(&families); i++)
      rises[i].value = 2 * random_uniform(seeded_word(&random));
    weights_fill(&weights, &model, &families, NULL, rises);
    free(rises);
    Side *fast = side_create(&block, &families, random);
    Side *plain = side_create(&block, &families, random);
    fast->walk.stage = plain->walk.stage = model.span > 1 && trial % 4 == 0;
    for (int round = 0; round < 4; round++) {
      Stream stream =
          stream_make((Seed){seeded_word(&random), 0, GENERATOR_PHILOX}, round, PURPOSE_WORM);
      Window drawn, *window = NULL;
      if (model.patch == PATCH_ALL) {
        drawn = window_draw(&model, &stream, &fast->lines);
        plain->lines = fast->lines;
        window = &drawn;
      }
      if (window && round % 2)
        walk_on_kfield(worm, &model, &weights, &stream, window, fast);
      else
        worm_walk_field(worm, &weights, &stream, window, &fast->field, &fast->walk);
      plain_walk(&model, &weights, &stream, window, &plain->field, &plain->walk);
      assert_sides_equal(fast, plain, &families);
    }
    taken += plain->walk.taken;
    sector_changes += plain->walk.sector_changes;
    side_destroy(fast);
    side_destroy(plain);
    weights_destroy(&weights);
    worm_destroy(worm);
  }
  assert_true(taken > 10000 && sector_changes > 100);
}

static int64_t bytes_for(int width, int patch, Algorithm algorithm) {
  Model model = {{3, {64, width, width}}, 0.7, algorithm, patch, .shifts = 64};
  Packing packing = model_packing(&model);
  Block block = block_make(&model.geometry, &packing, &(Grid){{1, 1, 1, 1}}, 0);
  return worm_bytes(&model, &block);
}

static void the_table_is_counted_only_where_it_is_used(void **state) {
  (void)state;
  const int64_t table = INT64_C(256) * 256 * 64, small = 20000;
  assert_in_range(bytes_for(256, 8, ALGORITHM_A1), table, table + small);
  assert_in_range(bytes_for(256, PATCH_ALL, ALGORITHM_A1), 1, small);
  assert_in_range(bytes_for(256, 8, ALGORITHM_A1NR), 1, small);
  assert_in_range(bytes_for(258, 8, ALGORITHM_A1), 1, small);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(every_variant_walks_as_the_plain_one),
                                     cmocka_unit_test(the_table_is_counted_only_where_it_is_used)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
