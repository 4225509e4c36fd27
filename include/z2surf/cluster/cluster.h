/* The Swendsen-Wang update of a closed surface in D = 3; docs/cluster.md derives it.
 *
 * Each rank labels its own block, and only what touches a face is merged, up a tree of ranks. A
 * cluster's sign is keyed by its smallest cube on the whole lattice, so no grid changes the chain.
 * All ranks of the communicator must make the same calls. */
#pragma once

#include <mpi.h>

#include "z2surf/cubes/sweep.h"

/* In one block. */
#define CLUSTER_MAX_CUBES (INT64_C(1) << 31)

typedef struct Cluster Cluster;

/* The probability is 1 - t. It borrows the sweeper's kernel, halo and stopwatch. */
Cluster *cluster_create(const Block *block, MPI_Comm comm, double bond_probability,
                        const Sweeper *sweeper);
void cluster_destroy(Cluster *cluster);
int64_t cluster_bytes(const Block *block);

/* A model of the time of one update on the slowest rank, in nanoseconds, as grid_cost() is for a
 * sweep. It favours blocks that are nearly cubes. */
double cluster_cost(const Geometry *geometry, const Packing *packing, const Grid *grid);

typedef struct {
  uint64_t allowed; /* a bit for each sector that the bonds allowed; they were equally likely */
  unsigned sector;  /* the one drawn */
} Outcome;

/* Replaces the surface, ghost layers included. All ranks get the same outcome. */
Outcome cluster_update(Cluster *cluster, Seed seed, int64_t step, Field *field);
