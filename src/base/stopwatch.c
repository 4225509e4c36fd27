#include "z2surf/base/stopwatch.h"

#include <mpi.h>

const char *phase_name(Phase phase) {
  static const char *const names[PHASE_COUNT] = {"cubes",     "halo",   "reduction", "worm",
                                                 "broadcast", "labels", "merge",     "ladders"};
  return names[phase];
}

void stopwatch_start(Stopwatch *stopwatch, double weight) {
  stopwatch->weight = weight;
  if (weight > 0)
    stopwatch->last = MPI_Wtime();
}

void stopwatch_lap(Stopwatch *stopwatch, Phase phase) {
  if (stopwatch->weight == 0)
    return;
  double now = MPI_Wtime();
  stopwatch->seconds[phase] += stopwatch->weight * (now - stopwatch->last);
  stopwatch->last = now;
}
