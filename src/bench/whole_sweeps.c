#include "whole_sweeps.h"

#include <gsl/gsl_statistics_double.h>
#include <math.h>

#include "z2surf/snake/lane_sweep.h"

/* The seconds of a sweep of all banks, from `count` of them. */
static double time_sweeps(const Benchmark *benchmark, LaneSweeper *sweeper, LaneField *field,
                          int patch, int count) {
  Seed seed = {.generator = benchmark->model.generator};
  MPI_Barrier(benchmark->comm);
  double start = MPI_Wtime();
  for (int step = 0; step < count; step++)
    for (int bank = 0; bank < field->banks; bank++) {
      lane_sweep(sweeper, field, bank, patch, seed, step);
      lane_sweep_finish(sweeper, field, bank);
    }
  return (MPI_Wtime() - start) / count;
}

double whole_sweeps_rate(const Benchmark *benchmark, const Kernel *kernel, LaneField *field) {
  const int slices = 7;
  const double slice_cubes = 1e6; /* some milliseconds */
  const Model *model = &benchmark->model;
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  Stopwatch idle = {0};
  LaneSweeper *sweeper =
      lane_sweeper_create(model, &stations, &patches, benchmark->comm, kernel, &idle);
  double cubes = (double)geometry_sites(&model->geometry) *
                 (model->geometry.dimension == 3 ? 1 : 4) * field->banks;
  double seconds[BENCHMARK_SLICES];
  for (int i = 0; i < slices; i++)
    seconds[i] =
        time_sweeps(benchmark, sweeper, field, patches.count - 1, (int)ceil(slice_cubes / cubes));
  lane_sweeper_destroy(sweeper);
  stations_destroy(&stations);
  return cubes * LANES / gsl_stats_median(seconds, 1, (size_t)slices);
}
