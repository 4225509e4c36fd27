/* The snake's kernel by itself, on the whole lattice. Its rounds mostly sweep small patches. */
#pragma once

#include "z2surf/bench/benchmark.h"
#include "z2surf/snake/lane_field.h"

/* The flips a second, in all lanes and with the halos. It changes the field. All ranks must call
 * it. */
double whole_sweeps_rate(const Benchmark *benchmark, const Kernel *kernel, LaneField *field);
