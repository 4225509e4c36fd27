/* The real rounds on a simulated cluster; jobs/simulate.sh builds and runs this under SimGrid.
 *
 *   simulated A1|cluster EXTENT THERMALIZATION ROUNDS
 *
 * It prints what `z2surf bench --json` would, for the critical point on EXTENT^3. */
#include <stdlib.h>
#include <string.h>

#include "z2surf/benchmark.h"

static int number(const char *text) {
  return (int)strtol(text, NULL, 10);
}

int main(int argc, char **argv) {
  MPI_Init(&argc, &argv);
  if (argc != 5) {
    (void)fputs("usage: simulated A1|cluster EXTENT THERMALIZATION ROUNDS\n", stderr);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }
  int rank = 0, ranks = 0, extent = number(argv[2]);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  Model model = {.geometry = {3, {extent, extent, extent}},
                 .beta = 0.76141346,
                 .algorithm = strcmp(argv[1], "cluster") == 0 ? ALGORITHM_CLUSTER : ALGORITHM_A1,
                 .c = 1,
                 .seed = 1};
  model.sweeps = model_default_sweeps(&model);
  model.shifts = model_has_lines(&model) ? model_default_shifts(&model) : 0;
  Benchmark benchmark = {.model = model,
                         .comm = MPI_COMM_WORLD,
                         .thermalization = number(argv[3]),
                         .rounds = number(argv[4]),
                         .simulated = true};
  Packing packing = model_packing(&model);
  if (!grid_choose(&model.geometry, &packing, ranks, &benchmark.grid) ||
      !team_blocks_fit(&model, &benchmark.grid)) {
    (void)fprintf(stderr, "This lattice has no grid of %d ranks.\n", ranks);
    MPI_Abort(MPI_COMM_WORLD, 2);
  }

  const Kernel *kernel = kernel_select(KERNEL_AUTO);
  Team *team = team_create(&model, MPI_COMM_WORLD, &benchmark.grid, kernel);
  Chain *chain = chain_create(team, 0, benchmark.thermalization, MAX_STEPS);
  Timing timing = benchmark_run(&benchmark, kernel, team, chain);
  if (rank == 0)
    benchmark_print_json(&benchmark, argv[1], &timing, 1, stdout);
  chain_destroy(chain);
  team_destroy(team);
  MPI_Finalize();
  return 0;
}
