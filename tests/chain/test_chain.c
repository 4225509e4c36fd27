/* Seeded properties of whole chains, over random models. Alone it checks the constraint and the
 * bookkeeping. On several ranks it also compares random grids with one rank; Z2SURF_TRIALS sets
 * how many models it tries. */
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
#include "z2surf/chain/chain.h"
#include "z2surf/surface/surface.h"

enum { ROUNDS = 6 };

static int trials(void) {
  const char *count = getenv("Z2SURF_TRIALS");
  return count ? (int)strtol(count, NULL, 10) : 300;
}

static Model any_model(Seeded *random, bool patches) {
  Model model = {.algorithm = (Algorithm)seeded_below(random, 6), .c = 0.5, .mass = 0.2};
  int dimension = model.algorithm == ALGORITHM_CLUSTER ? 3 : 3 + seeded_below(random, 2);
  /* One in five is large enough for the two colours to be fused. */
  model.geometry = seeded_geometry(random, dimension, seeded_below(random, 5) ? 20000 : 1000000);
  model.beta = (dimension == 3 ? 0.6 : 0.4) + seeded_below(random, 100) * 0.01;
  model.sweeps = seeded_below(random, 2) + (model.algorithm != ALGORITHM_CLUSTER);
  model.shifts = 1 << seeded_below(random, 9);
  model.weight = (WeightForm)seeded_below(random, 4);
  model.seed = seeded_word(random);
  model.generator = (GeneratorKind)seeded_below(random, 2);
  if (!model_has_lines(&model))
    return model;
  model.patch = patches ? 2 * seeded_below(random, 6) : PATCH_ALL;
  model.patches = model.patch ? 1 + seeded_below(random, 3) : 0;
  model.reach = seeded_below(random, 3) ? 0 : 1 + seeded_below(random, 5);
  if (!model_is_rejection_free(&model) && seeded_below(random, 3)) {
    model.levels = 1 + seeded_below(random, 8);
    model.wrap = seeded_below(random, dimension);
    model.beta += seeded_below(random, 2); /* so that lines move without a learnt barrier */
  }
  if (model.patch && !model_row_obstacle(&model))
    model.span = 1 + seeded_below(random, MAX_SPAN);
  return model;
}

static const Kernel *any_kernel(Seeded *random) {
  const Kernel *kernel = kernel_select((KernelChoice)seeded_below(random, KERNEL_PORTABLE + 1));
  return kernel ? kernel : kernel_select(KERNEL_PORTABLE);
}

typedef struct {
  Team *team;
  Chain *chain;
} Running;

static Running start(const Model *model, MPI_Comm comm, Grid grid, const Kernel *kernel,
                     int64_t thermalization) {
  Team *team = team_create(model, comm, &grid, kernel);
  Calendar calendar = {.iteration = model_rounds_per_iteration(model),
                       .thermalization = thermalization,
                       .bin = 1000};
  return (Running){team, chain_create(team, 1, &calendar)};
}

static void finish(Running running) {
  chain_destroy(running.chain);
  team_destroy(running.team);
}

static bool is_consistent(const Model *model, const State *state, MPI_Comm comm) {
  return state->format->is_consistent(model, state, comm);
}

static uint64_t checksum_of(const Model *model, const State *state, MPI_Comm comm) {
  Schema schema = chain_schema(model);
  return state_field_checksum(state, &schema, comm);
}

static void test_each_round_keeps_the_constraint_and_counts_the_area(void **state) {
  (void)state;
  Seeded random = {6};
  for (int trial = 0; trial < trials(); trial++) {
    Model model = any_model(&random, true);
    Running running = start(&model, MPI_COMM_SELF, (Grid){{1, 1, 1, 1}}, any_kernel(&random), 0);
    Layout layout = chain_schema(&model).layout;
    double area = 0;
    for (int round = 0; round < ROUNDS; round++) {
      chain_advance(running.chain, 1);
      const State *now = chain_state(running.chain);
      const double *bin = now->arrays[ARRAY_OPEN_BIN];
      assert_true(is_consistent(&model, now, MPI_COMM_SELF));
      area += (double)field_area(now->field) / (double)geometry_plaquettes(&model.geometry);
      assert_true(bin[layout_find(&layout, "area")->first] == area);
      if (model.patch == PATCH_ALL || (!model_turns_lines(&model) && model.patches == 1))
        assert_true(bin[layout_find(&layout, "cf_tried")->first] ==
                    (double)((round + 1) * model_cubes_per_pass(&model) * model.sweeps));
    }
    finish(running);
  }
}

static void test_any_single_wrong_bit_breaks_the_constraint(void **state) {
  (void)state;
  Seeded random = {7};
  for (int trial = 0; trial < trials() / 3; trial++) {
    Model model = any_model(&random, true);
    Running running = start(&model, MPI_COMM_SELF, (Grid){{1, 1, 1, 1}}, any_kernel(&random), 0);
    chain_advance(running.chain, 2);
    State *now = chain_state(running.chain);
    Field *field = now->field;
    uint64_t checksum = checksum_of(&model, now, MPI_COMM_SELF);
    int x[MAX_DIMENSION], plane = seeded_below(&random, geometry_planes(&model.geometry));
    for (int axis = 0; axis < MAX_DIMENSION; axis++)
      x[axis] = seeded_below(&random, field->block->extent[axis]);
    now->lines.sector ^= 1U << plane;
    assert_false(is_consistent(&model, now, MPI_COMM_SELF));
    now->lines.sector ^= 1U << plane;
    bits_toggle(field->words, block_bit(field->block, plane, x));
    assert_false(is_consistent(&model, now, MPI_COMM_SELF));
    assert_int_not_equal(checksum_of(&model, now, MPI_COMM_SELF), checksum);
    finish(running);
  }
}

/* Deals the prime factors of the ranks to random directions; false if they do not fit. */
static bool any_grid(Seeded *random, const Geometry *geometry, int ranks, Grid *grid) {
  *grid = (Grid){{1, 1, 1, 1}};
  for (int factor = 2; ranks > 1; factor++)
    for (; ranks % factor == 0; ranks /= factor) {
      int mu = seeded_below(random, geometry->dimension);
      grid->ranks[mu] *= factor;
      if (grid->ranks[mu] > geometry->extent[mu])
        return false;
    }
  return true;
}

/* Rebuilds a block from the whole field, as a resumed job would from a checkpoint. */
static void reload(const Field *whole, Field *field) {
  uint64_t *words = allocate((size_t)chunk_capacity(field->block), sizeof *words);
  memset(field->words, 0, (size_t)field_bytes(field->block));
  for (int64_t index = 0; index < chunk_count(field->block); index++) {
    FieldChunk chunk = chunk_needed(field->block, index);
    const int64_t *at = chunk.offset, *count = chunk.count;
    for (int64_t n = 0; n < count[0] * count[1] * count[2] * count[3]; n++) {
      int64_t row = block_row(whole->block, (int)(at[0] + n / (count[1] * count[2] * count[3])),
                              (int)(at[1] + n / (count[2] * count[3]) % count[1]),
                              (int)(at[2] + n / count[3] % count[2]), (int)(at[3] + n % count[3]));
      memcpy(words + n * count[4], whole->words + row + at[4], (size_t)count[4] * sizeof *words);
    }
    chunk_import(field, index, words);
  }
  free(words);
}

static bool states_agree(const Model *model, const State *alone, const State *shared) {
  Schema schema = chain_schema(model);
  bool equal = is_consistent(model, shared, MPI_COMM_WORLD);
  equal &= checksum_of(model, shared, MPI_COMM_WORLD) == checksum_of(model, alone, MPI_COMM_SELF);
  equal &= memcmp(&alone->lines, &shared->lines, sizeof(Lines)) == 0;
  for (int array = 0; shared->coordinator && array < MAX_ARRAYS; array++)
    for (int64_t i = 0; i < schema.arrays[array].size; i++)
      equal &= alone->arrays[array][i] == shared->arrays[array][i];
  int everywhere = equal;
  MPI_Allreduce(MPI_IN_PLACE, &everywhere, 1, MPI_INT, MPI_LAND, MPI_COMM_WORLD);
  return everywhere;
}

static void test_any_grid_gives_the_chain_of_one_rank(void **state) {
  (void)state;
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Seeded random = {1000000 * (uint64_t)ranks};
  for (int trial = 0; trial < trials() / 3;) {
    Model model = any_model(&random, false);
    Grid grid;
    if (!any_grid(&random, &model.geometry, ranks, &grid))
      continue;
    trial++;
    Running alone = start(&model, MPI_COMM_SELF, (Grid){{1, 1, 1, 1}}, any_kernel(&random), 1);
    Running shared = start(&model, MPI_COMM_WORLD, grid, any_kernel(&random), 1);
    chain_advance(alone.chain, ROUNDS / 2);
    chain_advance(shared.chain, ROUNDS / 2);
    assert_true(states_agree(&model, chain_state(alone.chain), chain_state(shared.chain)));
    reload(chain_state(alone.chain)->field, chain_state(shared.chain)->field);
    chain_restored(shared.chain);
    chain_advance(alone.chain, ROUNDS);
    for (int round = 0; round < ROUNDS; round++)
      chain_advance(shared.chain, 1);
    assert_true(states_agree(&model, chain_state(alone.chain), chain_state(shared.chain)));
    finish(alone);
    finish(shared);
  }
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  int ranks = 0;
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  if (ranks > 1)
    cmocka_set_test_filter("test_any_grid*");
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_each_round_keeps_the_constraint_and_counts_the_area),
      cmocka_unit_test(test_any_single_wrong_bit_breaks_the_constraint),
      cmocka_unit_test(test_any_grid_gives_the_chain_of_one_rank)};
  int failed = cmocka_run_group_tests(tests, NULL, NULL);
  MPI_Finalize();
  return failed;
}
