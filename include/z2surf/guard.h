/* CF in the rejection-free ensemble, whose weight has the factor A(u; k) while u != v.
 *
 * A depends on the ladders at u, and so on the four columns of cubes around the line. The plain
 * flips of one colour in those columns are reversible for the plain weight, so they serve as a
 * proposal: it is accepted as a whole with min(1, A'/A), or undone. */
#pragma once

#include <mpi.h>

#include "z2surf/kernel.h"
#include "z2surf/lines.h"

typedef struct {
  MPI_Comm comm;
  const Lines *lines;
  const Family *family;
  const double *ladder_weight;
  double ratio[2 * MAX_ACROSS]; /* weights_of_moves() on one rank, and zeros on the others */
  double k[2 * MAX_ACROSS];     /* this block's share of the ladders at u */
  uint8_t *before;              /* room for 4 * the longest extent */
} Guard;

/* Around one colour's flips, before any halo is sent. All ranks of the guard's communicator must
 * call guard_settle(), with the same random word; it takes undone flips off the tally. */
void guard_watch(Guard *guard, const Field *field, const Orientation *orientation);
void guard_settle(Guard *guard, Field *field, const Orientation *orientation, int colour,
                  uint64_t word, CubeTally *tally);
