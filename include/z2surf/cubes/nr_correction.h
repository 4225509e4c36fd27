/* CF in the rejection-free ensemble, whose weight has the factor A(u; k) while u != v.
 *
 * A depends on the ladders at u, and so on the four columns of cubes around the line. The plain
 * flips of one colour in those columns are reversible for the plain weight, so they serve as a
 * proposal: it is accepted as a whole with min(1, A'/A), or undone. */
#pragma once

#include <mpi.h>

#include "z2surf/cubes/kernel.h"
#include "z2surf/model/lines.h"

typedef struct {
  MPI_Comm comm;
  const Lines *lines;
  const Family *family;
  const double *ladder_weight;
  double ratio[2 * MAX_ACROSS]; /* weights_of_moves() on one rank, and zeros on the others */
  double k[2 * MAX_ACROSS];     /* this block's share of the ladders at u */
  uint8_t *before;              /* room for 4 * the longest extent */
} NrCorrection;

/* Around one colour's flips, before any halo is sent. All ranks of the correction's communicator
 * must call nr_correction_settle(), with the same random word; it takes undone flips off the tally.
 */
void nr_correction_watch(NrCorrection *correction, const Field *field,
                         const Orientation *orientation);
void nr_correction_settle(NrCorrection *correction, Field *field, const Orientation *orientation,
                          int colour, uint64_t word, CubeTally *tally);
