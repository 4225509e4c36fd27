/* Joins the clusters on the two sides of each face between ranks, before the tree sees them.
 *
 * Most clusters touch one face only, and the large ones touch it many times. So each rank sends the
 * clusters at its upper faces to the neighbour there, who joins copies of them to its own. One bond
 * of a cluster stays open for the tree, and none if that face was its only one. */
#pragma once

#include <mpi.h>

#include "graph.h"
#include "z2surf/lattice/layer.h"

typedef struct {
  List ends[2]; /* by Layer, sorted by bond; the neighbour has the other ends in the same order */
  List sent;    /* the roots that went up */
  uint32_t first_copy, copies; /* the nodes that came from below */
} FacePair;

typedef struct {
  const Block *block;
  MPI_Comm comm;
  FacePair across[3]; /* empty along an axis that is not cut */
  List out, in;
} Faces;

void faces_destroy(Faces *faces);

/* Takes the ends, and adds those that stay open to the graph. All ranks must call it. */
void faces_join(Faces *faces, Graph *graph);

/* After the tree's merge, fetches the signs of the clusters that went to a neighbour. All ranks
 * must call it. */
void faces_fetch_signs(Faces *faces, Graph *graph, unsigned twist);
