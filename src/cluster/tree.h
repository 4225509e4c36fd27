/* Merges the ranks' graphs up a tree, and hands the signs back down. The tree halves the grid
 * across its longest side again and again, which keeps the open faces small. */
#pragma once

#include <mpi.h>

#include "graph.h"
#include "z2surf/lattice/block.h"

enum { TREE_DEPTH = 48, TREE_NO_PARENT = -1 };

typedef struct {
  MPI_Comm comm;
  int parent, child_count;
  int children[TREE_DEPTH]; /* the one with the largest subtree first */
  List message, signs;
} Tree;

Tree tree_make(const Block *block, MPI_Comm comm);
void tree_destroy(Tree *tree);

typedef struct {
  uint8_t allowed; /* a bit for each twist that every loop of bonds crosses evenly */
  uint8_t twist;   /* the one that `word`, a random one, picked */
} Verdict;

/* Afterwards graph_sign() is final for this rank's nodes. All ranks must call it. */
Verdict tree_merge(Tree *tree, Graph *graph, uint64_t word);
