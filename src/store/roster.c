#include "roster.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

Roster roster_create(const Holding *holding, MPI_Comm world) {
  bool coordinates = holding->count > 0 && holding->states[0]->coordinator;
  Roster roster = {.world = world, .own_count = coordinates ? holding->count : 0};
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  if (rank == 0) {
    MPI_Comm_size(world, &roster.ranks);
    roster.counts = allocate((size_t)roster.ranks, sizeof(int));
    roster.firsts = allocate((size_t)roster.ranks, sizeof(int));
  }
  MPI_Gather(&roster.own_count, 1, MPI_INT, roster.counts, 1, MPI_INT, 0, world);
  if (rank == 0) {
    for (int i = 0; i < roster.ranks; i++) {
      roster.firsts[i] = roster.total;
      roster.total += roster.counts[i];
    }
    roster.replicas = allocate((size_t)roster.total, sizeof(int));
  }
  int *own = allocate((size_t)roster.own_count, sizeof *own);
  for (int i = 0; i < roster.own_count; i++)
    own[i] = holding->states[i]->replica;
  MPI_Gatherv(own, roster.own_count, MPI_INT, roster.replicas, roster.counts, roster.firsts,
              MPI_INT, 0, world);
  free(own);
  return roster;
}

void roster_destroy(Roster *roster) {
  free(roster->counts);
  free(roster->firsts);
  free(roster->replicas);
}

static MPI_Datatype record_type(size_t size) {
  MPI_Datatype type;
  MPI_Type_contiguous((int)size, MPI_BYTE, &type);
  MPI_Type_commit(&type);
  return type;
}

void roster_gather(const Roster *roster, const void *own, size_t size, void *all) {
  MPI_Datatype type = record_type(size);
  char *by_rank = allocate((size_t)roster->total, size);
  MPI_Gatherv(own, roster->own_count, type, by_rank, roster->counts, roster->firsts, type, 0,
              roster->world);
  for (size_t i = 0; i < (size_t)roster->total; i++)
    memcpy((char *)all + (size_t)roster->replicas[i] * size, by_rank + i * size, size);
  free(by_rank);
  MPI_Type_free(&type);
}

void roster_scatter(const Roster *roster, const void *all, size_t size, void *own) {
  MPI_Datatype type = record_type(size);
  char *by_rank = allocate((size_t)roster->total, size);
  for (size_t i = 0; i < (size_t)roster->total; i++)
    memcpy(by_rank + i * size, (const char *)all + (size_t)roster->replicas[i] * size, size);
  MPI_Scatterv(by_rank, roster->counts, roster->firsts, type, own, roster->own_count, type, 0,
               roster->world);
  free(by_rank);
  MPI_Type_free(&type);
}
