/* The algorithms of section 3 of the paper in D = 3, one cube and one step at a time, on one core.
 * They share no code with the program: `z2surf bench` times them as its baseline, and
 * tests use them as an oracle. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

typedef struct {
  int extent[3]; /* each at least 2 */
  double beta;
  bool turn_lines;     /* A2 in place of A1 */
  bool rejection_free; /* A1nr or A2nr */
  double c;            /* rho away from the origin */
  uint64_t seed;
} BaselineSettings;

/* Sums over visits: the states before each PS step, or after each sweep. */
typedef struct {
  double vacuum;      /* visits with u = v */
  double vacuum_area; /* the occupied fraction of plaquettes at those */
  double sector[8];   /* those visits by w01 + 2 w02 + 4 w12 */
  double exits;       /* PS steps that left the vacuum */
  /* At x1 * L2 + x2: visits to u - v = x with lines along direction 0, each counted as rho(x), and
   * divided by A where that is in the weight. G(x) = correlator[x] / correlator[0]. */
  double *correlator;
} BaselineTally;

typedef struct Baseline Baseline;

/* The empty surface, or NULL without the memory for it, about 3 bytes a site. */
Baseline *baseline_create(const BaselineSettings *settings);
void baseline_destroy(Baseline *chain);

/* CF on every cube once, N_x flips. Do not mix it with baseline_iterate() on one chain. */
void baseline_sweep(Baseline *chain);

/* One iteration of the paper: N_x / L0 times CF around u and 16 PS steps; 4 N_x flips in A1. */
void baseline_iterate(Baseline *chain);

const BaselineTally *baseline_tally(const Baseline *chain);
void baseline_clear_tally(Baseline *chain);

/* The seconds that `count` calls of baseline_sweep or baseline_iterate take. */
double baseline_time(Baseline *chain, void (*update)(Baseline *), int64_t count);
