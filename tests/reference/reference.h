/* The algorithms of section 3 of the paper in D = 3, one cube and one step at a time, on one core.
 * They share no code with the program: tests use them as an oracle, and `z2surf bench` as its
 * baseline. */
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
} ReferenceSettings;

/* Sums over visits: the states before each PS step, or after each sweep. */
typedef struct {
  double vacuum;      /* visits with u = v */
  double vacuum_area; /* the occupied fraction of plaquettes at those */
  double sector[8];   /* those visits by w01 + 2 w02 + 4 w12 */
  double exits;       /* PS steps that left the vacuum */
  /* At x1 * L2 + x2: visits to u - v = x with lines along direction 0, each counted as rho(x), and
   * divided by A where that is in the weight. G(x) = correlator[x] / correlator[0]. */
  double *correlator;
} ReferenceTally;

typedef struct Reference Reference;

/* The empty surface, or NULL without the memory for it, about 3 bytes a site. */
Reference *reference_create(const ReferenceSettings *settings);
void reference_destroy(Reference *chain);

/* CF on every cube once, N_x flips. Do not mix it with reference_iterate() on one chain. */
void reference_sweep(Reference *chain);

/* One iteration of the paper: N_x / L0 times CF around u and 16 PS steps; 4 N_x flips in A1. */
void reference_iterate(Reference *chain);

const ReferenceTally *reference_tally(const Reference *chain);
void reference_clear_tally(Reference *chain);

/* The seconds that `count` calls of reference_sweep or reference_iterate take. */
double reference_time(Reference *chain, void (*update)(Reference *), int64_t count);
