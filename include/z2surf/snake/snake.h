/* One round of the snake: the sweeps of all banks, and what is counted after them. */
#pragma once

#include "z2surf/snake/lane_sweep.h"
#include "z2surf/snake/ratios.h"

/* The tables and buffers that the replicas of a team share. */
typedef struct Snake Snake;

/* What the coordinator has after a round. */
typedef struct {
  const Stations *stations;
  const Patches *patches;
  const Ratios *ratios;
  StationSum vacua; /* the stations that make up the vacuum */

  /* Of a sample of the patch that holds the strings. */
  int64_t area, plaquettes;
  double vacuum_area[1 << MAX_ACROSS]; /* the occupied fraction in each of the vacua */
  /* By lane: k behind u less k ahead of it along the first axis, summed over the steps. */
  int64_t *pulls;
} SnakeRound;

Snake *snake_create(const Model *model, MPI_Comm comm, const Kernel *kernel, Stopwatch *stopwatch);
void snake_destroy(Snake *snake);

/* Its bytes on a rank with this slab. */
double snake_bytes(const Stations *stations, const Slab *slab);

LaneSweeper *snake_sweeper(const Snake *snake);

/* It belongs to the snake, and each round renews it. */
const SnakeRound *snake_last_round(const Snake *snake);

/* All ranks must call it. The ranks' counts k are summed on the coordinator, which adds them to
 * `counts`, the array of ratios.h. */
void snake_round(Snake *snake, LaneField *field, Seed seed, int64_t round, double *counts);
