/* Moves one record for each replica between its coordinator and rank 0. A rank other than 0 handles
 * only its own replicas. All ranks of the world must call each function. */
#pragma once

#include "z2surf/store/store.h"

typedef struct {
  MPI_Comm world;
  int own_count; /* the replicas that this rank coordinates: all of its holding, or none */
  /* On rank 0; 0 and NULL elsewhere. */
  int ranks, total;
  int *counts, *firsts; /* by rank: its stretch of `replicas` */
  int *replicas;
} Roster;

Roster roster_create(const Holding *holding, MPI_Comm world);
void roster_destroy(Roster *roster); /* local */

/* `own` is in the holding's order. `all` goes by replica, and matters on rank 0 only. */
void roster_gather(const Roster *roster, const void *own, size_t size, void *all);
void roster_scatter(const Roster *roster, const void *all, size_t size, void *own);
