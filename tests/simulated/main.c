/* The real rounds on a simulated cluster; jobs/simulate.sh builds and runs this under SimGrid.
 *
 *   simulated A1|cluster EXTENT THERMALIZATION ROUNDS TAKES
 *
 * It prints what `z2surf bench --json` would, for the critical point on EXTENT^3. */
#include <stdlib.h>
#include <string.h>

#include "node.h"
#include "z2surf/base/memory.h"
#include "z2surf/bench/benchmark.h"
#include "z2surf/model/tuning.h"

static int number(const char *text) {
  return (int)strtol(text, NULL, 10);
}

/* Plays the same rounds `takes` times; node.h says why. */
static Timing replay(const Benchmark *benchmark, const Kernel *kernel, Team *team, Chain *chain,
                     int takes) {
  State *state = chain_state(chain), start = *state;
  Field *field = state->field;
  size_t bytes = (size_t)field_bytes(field->block);
  uint64_t *words = memcpy(allocate(bytes, 1), field->words, bytes);
  Timing timing = {0};
  for (int take = 1; take <= takes; take++) {
    *state = start;
    memcpy(field->words, words, bytes);
    chain_restored(chain);
    node_start_take(field->words, bytes);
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
  if (argc != 6) {
    (void)fputs("usage: simulated A1|cluster EXTENT THERMALIZATION ROUNDS TAKES\n", stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  int rank = 0, ranks = 0, extent = number(argv[2]);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Model model = {.geometry = {3, {extent, extent, extent}},
                 .beta = CRITICAL_BETA,
                 .algorithm = strcmp(argv[1], "cluster") == 0 ? ALGORITHM_CLUSTER : ALGORITHM_A1,
                 .c = 1,
                 .seed = 1,
                 .generator = GENERATOR_ARS};
  model.sweeps = model_has_lines(&model); /* the cluster update is timed alone */
  model.shifts = model_has_lines(&model) ? tuning_shifts(&model) : 0;
  Benchmark benchmark = {
      .model = model, .comm = MPI_COMM_WORLD, .rounds = number(argv[4]), .simulated = true};
  if (!team_choose_grid(&model, ranks, &benchmark.grid)) {
    (void)fprintf(stderr, "This lattice has no grid of %d ranks.\n", ranks);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }

  const Kernel *kernel = kernel_select(KERNEL_AUTO);
  Team *team = team_create(&model, MPI_COMM_WORLD, &benchmark.grid, kernel);
  Calendar calendar = {.iteration = model_rounds_per_iteration(&benchmark.model),
                       .thermalization = number(argv[3]),
                       .bin = MAX_STEPS};
  Chain *chain = chain_create(team, 0, &calendar);
  chain_advance(chain, number(argv[3]) * model_rounds_per_iteration(&model));
  Timing timing = replay(&benchmark, kernel, team, chain, number(argv[5]));
  if (rank == 0)
    benchmark_print_json(&benchmark, argv[1], &timing, 1, stdout);
  chain_destroy(chain);
  team_destroy(team);
  MPI_Finalize();
  return 0;
}
