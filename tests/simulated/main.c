/* The real rounds on a simulated cluster; jobs/simulate.sh builds and runs this under SimGrid.
 *
 *   simulated A1|cluster|snake L0 L1 L2 BETA REACH THERMALIZATION ROUNDS TAKES
 *
 * It prints what `z2surf bench --json` would. The snake is the one for the last force within
 * REACH, or for the energy if that is 0. */
#include <stdlib.h>
#include <string.h>

#include "node.h"
#include "z2surf/base/memory.h"
#include "z2surf/bench/benchmark.h"
#include "z2surf/model/tuning.h"
#include "z2surf/snake/choice.h"
#include "z2surf/snake/lane_field.h"
#include "z2surf/snake/patches.h"

enum { ALGORITHM = 1, EXTENT, BETA = EXTENT + 3, REACH, THERMALIZATION, ROUNDS, TAKES, ARGUMENTS };

static int number(const char *text) {
  return (int)strtol(text, NULL, 10);
}

static Model model_of(char **argv) {
  Model model = {
      .geometry = {3, {number(argv[EXTENT]), number(argv[EXTENT + 1]), number(argv[EXTENT + 2])}},
      .beta = strtod(argv[BETA], NULL),
      .algorithm = strcmp(argv[ALGORITHM], "cluster") == 0 ? ALGORITHM_CLUSTER
                   : strcmp(argv[ALGORITHM], "snake") == 0 ? ALGORITHM_SNAKE
                                                           : ALGORITHM_A1,
      .c = 1,
      .reach = number(argv[REACH]),
      .seed = 1,
      .generator = GENERATOR_ARS};
  model.sweeps = model_has_lines(&model); /* the cluster update is timed alone */
  model.shifts = model_has_worm(&model) ? tuning_shifts(&model) : 0;
  Aim force = {AIM_AXIS, max_int(0, model.reach - 4), model.reach, 0};
  if (model_is_snake(&model))
    snake_choose(&model, model.reach ? &force : &(Aim){.kind = AIM_ENERGY}, &(Given){0});
  return model;
}

/* A node's cache would keep the snake's inner patches from sweep to sweep: those that fill at most
 * half of it. */
static void keep_patches(const Model *model, const LaneField *field) {
  ASSUME(field);
  const Slab *slab = &field->slab;
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  stations_destroy(&stations);
  size_t column = (size_t)slab->pitch * sizeof(Lanes);
  Patch kept = {0};
  for (const Patch *patch = patches.at; patch < patches.at + patches.count; patch++)
    if (2 * column * (size_t)(patch_columns(patch) * field->banks) <= node_cache_bytes())
      kept = *patch;
  for (int bank = 0; bank < field->banks; bank++)
    for (int x = kept.low[0]; x < kept.high[0]; x++) {
      const Lanes *row =
          lane_field_bank(field, bank) + slab_place(slab, (int[]){x, 0, 0}) * slab->pitch;
      node_keep(row, (size_t)kept.high[1] * column);
      node_keep(row + (slab->extent[1] + kept.low[1]) * slab->pitch, (size_t)-kept.low[1] * column);
    }
}

/* Plays the same rounds `takes` times; node.h says why. */
static Timing replay(const Benchmark *benchmark, const Kernel *kernel, Team *team, Chain *chain,
                     int takes) {
  State *state = chain_state(chain), start = *state;
  /* The snake's work follows from the round alone, so its field need not be put back. */
  Field *field = model_is_snake(&benchmark->model) ? NULL : state->field;
  size_t bytes = field ? (size_t)field_bytes(field->block) : 0;
  uint64_t *words = field ? memcpy(allocate(bytes, 1), field->words, bytes) : NULL;
  if (!field)
    keep_patches(&benchmark->model, state->field);
  else if (bytes <= node_cache_bytes())
    node_keep(field->words, bytes);
  Timing timing = {0};
  for (int take = 1; take <= takes; take++) {
    *state = start;
    if (field)
      memcpy(field->words, words, bytes);
    chain_restored(chain);
    node_start_take();
    timing = benchmark_run(benchmark, kernel, team, chain);
    node_end_take();
    if (state->coordinator)
      (void)fprintf(stderr, "  shortest of %d: %.4g ms a round\n", take,
                    1e3 * timing.seconds_per_round);
  }
  free(words);
  return timing;
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  if (argc != ARGUMENTS) {
    (void)fputs(
        "usage: simulated A1|cluster|snake L0 L1 L2 BETA REACH THERMALIZATION ROUNDS TAKES\n",
        stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  int rank = 0, ranks = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Model model = model_of(argv);
  Benchmark benchmark = {
      .model = model, .comm = MPI_COMM_WORLD, .rounds = number(argv[ROUNDS]), .simulated = true};
  if (!team_choose_grid(&model, ranks, &benchmark.grid)) {
    (void)fprintf(stderr, "This lattice has no grid of %d ranks.\n", ranks);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }

  const Kernel *kernel = kernel_select(KERNEL_AUTO);
  Team *team = team_create(&model, MPI_COMM_WORLD, &benchmark.grid, kernel);
  Calendar calendar = {.iteration = model_rounds_per_iteration(&benchmark.model),
                       .thermalization = number(argv[THERMALIZATION]),
                       .bin = MAX_STEPS};
  Chain *chain = chain_create(team, 0, &calendar);
  chain_advance(chain, number(argv[THERMALIZATION]) * model_rounds_per_iteration(&model));
  Timing timing = replay(&benchmark, kernel, team, chain, number(argv[TAKES]));
  if (rank == 0)
    benchmark_print_json(&benchmark, argv[ALGORITHM], &timing, 1, stdout);
  chain_destroy(chain);
  team_destroy(team);
  MPI_Finalize();
  return 0;
}
