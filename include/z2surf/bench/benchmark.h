/* Times the rounds of one chain. It uses neither HDF5 nor libconfig, so it also runs on a
 * simulated cluster. */
#pragma once

#include <stdio.h>

#include "z2surf/chain/chain.h"

enum { BENCHMARK_SLICES = 15, BENCHMARK_KERNELS = 3 };

typedef struct {
  Model model;
  Grid grid;
  MPI_Comm comm;
  int64_t thermalization; /* iterations before the clock starts */
  double seconds;         /* about how long to time each kernel, */
  int64_t rounds;         /* unless this is set: then exactly so many rounds */
  bool simulated;
  /* If set, rank 0 calls it after each slice of rounds, for the cube flips a second of the
   * baseline. Taking turns makes their ratio fair on a machine whose speed drifts. */
  double (*baseline)(void *context);
  void *context;
} Benchmark;

/* Complete on rank 0. Rates are medians over the slices; what was not measured is NAN. */
typedef struct {
  const char *kernel, *aes;
  int64_t rounds;
  double seconds_per_round, flips_per_second, baseline;
  double generator_limit;     /* flips a second, if the ranks only drew the cubes' random bits */
  double whole_sweeps;        /* flips a second, if the snake only swept the whole lattice */
  double phases[PHASE_COUNT]; /* the coordinator's seconds a round */
  double checkpoint, io;      /* seconds for one, and a round at the checkpoint interval */
} Timing;

/* Thermalises and times `chain`, a new one of `team`. All ranks must call it. */
Timing benchmark_run(const Benchmark *benchmark, const Kernel *kernel, Team *team, Chain *chain);

void benchmark_print_table(const Benchmark *benchmark, const char *algorithm, const Timing *timings,
                           int count, FILE *out);
void benchmark_print_json(const Benchmark *benchmark, const char *algorithm, const Timing *timings,
                          int count, FILE *out);
