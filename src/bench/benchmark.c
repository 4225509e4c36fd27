#include "z2surf/bench/benchmark.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "whole_sweeps.h"

static double time_rounds(const Benchmark *benchmark, Chain *chain, int64_t rounds) {
  MPI_Barrier(benchmark->comm);
  double start = MPI_Wtime();
  chain_advance(chain, rounds);
  return MPI_Wtime() - start;
}

/* Doubles a trial until the clock can be trusted with it. */
static int64_t rounds_for(const Benchmark *benchmark, Chain *chain, double seconds) {
  for (int64_t rounds = 1;; rounds *= 2) {
    double taken = time_rounds(benchmark, chain, rounds);
    MPI_Bcast(&taken, 1, MPI_DOUBLE, 0, benchmark->comm);
    if (taken > seconds / 64)
      return (int64_t)fmax(3, seconds / taken * (double)rounds);
  }
}

static double generator_seconds_per_cube(const Kernel *kernel, GeneratorKind generator) {
  const int words = 1 << 15;
  Stream stream = stream_make((Seed){0, 0, generator}, 0, PURPOSE_CUBES);
  double seconds[BENCHMARK_SLICES];
  for (int i = 0; i < BENCHMARK_SLICES; i++) {
    double start = MPI_Wtime();
    (void)kernel->generate_only(&stream, words);
    seconds[i] = MPI_Wtime() - start;
  }
  return gsl_stats_median(seconds, 1, BENCHMARK_SLICES) / (64.0 * words);
}

static void split_phases(const Stopwatch *before, const Stopwatch *after, Timing *timing) {
  double total = 0;
  for (int phase = 0; phase < PHASE_COUNT; phase++)
    total += timing->phases[phase] = after->seconds[phase] - before->seconds[phase];
  for (int phase = 0; phase < PHASE_COUNT; phase++)
    timing->phases[phase] *= total > 0 ? timing->seconds_per_round / total : NAN;
}

Timing benchmark_run(const Benchmark *benchmark, const Kernel *kernel, Team *team, Chain *chain) {
  const Model *model = &benchmark->model;
  int rank = 0;
  MPI_Comm_rank(benchmark->comm, &rank);
  chain_advance(chain, benchmark->thermalization * model_rounds_per_iteration(model));
  int64_t rounds =
      benchmark->rounds ? benchmark->rounds : rounds_for(benchmark, chain, benchmark->seconds);
  int slices = rounds < BENCHMARK_SLICES ? (int)rounds : BENCHMARK_SLICES;
  /* Each slice starts at a barrier, which a chain never meets: keep them few, if rounds are. */
  if (benchmark->simulated)
    slices = 1;

  /* A sample of so few rounds might hold none. */
  if (model_is_snake(model) && rounds < 100)
    team_time_every_round(team);

  double seconds[BENCHMARK_SLICES], baseline[BENCHMARK_SLICES];
  Stopwatch before = *team_stopwatch(team);
  for (int i = 0; i < slices; i++) {
    int64_t share = rounds / slices + (i < rounds % slices);
    seconds[i] = time_rounds(benchmark, chain, share) / (double)share;
    baseline[i] = rank == 0 && benchmark->baseline ? benchmark->baseline(benchmark->context) : 0;
  }
  Timing timing = {.kernel = kernel->name,
                   .aes = kernel->aes,
                   .rounds = rounds,
                   .seconds_per_round = gsl_stats_median(seconds, 1, (size_t)slices),
                   .baseline =
                       benchmark->baseline ? gsl_stats_median(baseline, 1, (size_t)slices) : NAN,
                   .checkpoint = NAN,
                   .io = NAN};
  split_phases(&before, team_stopwatch(team), &timing);

  /* The cluster update decides on every cube once, as a pass does. */
  bool clusters = model->algorithm == ALGORITHM_CLUSTER;
  timing.flips_per_second =
      (team_round_flips(model) + clusters * (double)model_cubes_per_pass(model)) /
      timing.seconds_per_round;
  timing.generator_limit = NAN;
  if (rank == 0 && !clusters && !model_is_snake(model))
    timing.generator_limit = grid_size(&model->geometry, &benchmark->grid) /
                             generator_seconds_per_cube(kernel, model->generator);
  timing.whole_sweeps = model_is_snake(model) && !benchmark->simulated
                            ? whole_sweeps_rate(benchmark, kernel, chain_state(chain)->field)
                            : NAN;
  return timing;
}
