/* Splits the time of the rounds into their phases. */
#pragma once

#include <stdbool.h>

typedef enum {
  PHASE_CUBES,
  PHASE_HALO,
  PHASE_REDUCTION,
  PHASE_WORM,
  PHASE_BROADCAST,
  PHASE_LABELS,  /* the cluster update within the block */
  PHASE_MERGE,   /* and across faces */
  PHASE_LADDERS, /* the snake counts them */
  PHASE_COUNT
} Phase;

typedef struct {
  double seconds[PHASE_COUNT];
  double last;
  double weight; /* rounds that the timed one stands for; 0 while a round goes untimed */
} Stopwatch;

const char *phase_name(Phase phase);

/* Starts a round. Reading the clock would slow short rounds, so callers time only a sample. */
void stopwatch_start(Stopwatch *stopwatch, double weight);

/* Books the time since the start, or since the last lap, to `phase`. */
void stopwatch_lap(Stopwatch *stopwatch, Phase phase);
