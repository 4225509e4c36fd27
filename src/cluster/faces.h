/* Joins the clusters on the two sides of each face between ranks, before the tree sees them.
 *
 * Most clusters touch one face only, and the large ones touch it many times. So each rank sends the
 * clusters at one face to the neighbour there, who joins copies of them to its own. One bond of a
 * cluster stays open, and none if that face was its only one.
 *
 * A pass does this along each axis, first upwards and then downwards. What one pass closes leaves
 * further clusters with a single face, so after the second most small ones along the blocks' edges
 * are gone too, and little is left for the tree, whose top is serial. */
#pragma once

#include <mpi.h>

#include "graph.h"
#include "z2surf/lattice/layer.h"

enum { FACE_PASSES = 2 };

/* What one pass did along one axis. */
typedef struct {
  List sent;                   /* the roots that went to one neighbour */
  uint32_t first_copy, copies; /* the nodes that came from the other */
} Handover;

typedef struct {
  const Block *block;
  MPI_Comm comm;
  /* By axis and Layer, sorted by bond; the neighbour has the other ends in the same order. They are
   * empty along an axis that is not cut. */
  List ends[3][2];
  Handover handovers[FACE_PASSES][3];
  List marks, out, in, signs;
} Faces;

void faces_destroy(Faces *faces);

/* Takes the ends, and adds those that stay open to the graph. All ranks must call it. */
void faces_join(Faces *faces, Graph *graph);

/* After the tree's merge, fetches the signs of the clusters that went to a neighbour. All ranks
 * must call it. */
void faces_fetch_signs(Faces *faces, Graph *graph, unsigned twist);
