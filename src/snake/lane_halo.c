#include "lane_halo.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

enum { TAG_LAYER = 32 };

/* The components that the cubes of two layers share. */
static int shared_components(const Slab *slab) {
  return slab->components > 1 ? 3 : 1;
}

static int64_t room(const Slab *slab) {
  return slab->ranks > 1 ? shared_components(slab) * slab->places : 0;
}

double lane_halo_bytes(const Slab *slab) {
  return 4 * (double)sizeof(Lanes) * (double)room(slab);
}

LaneHalo lane_halo_create(const Slab *slab, MPI_Comm comm) {
  LaneHalo halo = {.comm = comm, .slab = *slab};
  for (HaloMessage *message = halo.messages; message < halo.messages + 2; message++) {
    message->sent = allocate_aligned((size_t)room(slab), sizeof(Lanes));
    message->received = allocate_aligned((size_t)room(slab), sizeof(Lanes));
  }
  return halo;
}

void lane_halo_destroy(LaneHalo *halo) {
  for (HaloMessage *message = halo->messages; message < halo->messages + 2; message++) {
    free(message->sent);
    free(message->received);
  }
}

static void copy_layer(const Slab *slab, const HaloMessage *message, Lanes *bank, int layer,
                       bool sending) {
  Lanes *next = sending ? message->sent : message->received;
  for (int c = slab->components - shared_components(slab); c < slab->components; c++)
    for (int64_t i = 0; i < message->count; i++, next++) {
      Lanes *own = slab_column(slab, bank, c, message->places[i]) + layer;
      *(sending ? next : own) = *(sending ? own : next);
    }
}

void lane_halo_send(LaneHalo *halo, HaloWay way, Lanes *bank, const int32_t *places,
                    int64_t count) {
  const Slab *slab = &halo->slab;
  if (slab->ranks == 1)
    return;
  HaloMessage *message = &halo->messages[way];
  message->places = places;
  message->count = count;
  int words = (int)count * shared_components(slab) * LANE_WORDS, step = way == HALO_UP ? 1 : -1;
  MPI_Irecv(message->received, words, MPI_UINT64_T, (slab->rank - step + slab->ranks) % slab->ranks,
            TAG_LAYER + (int)way, halo->comm, &message->requests[0]);
  copy_layer(slab, message, bank, way == HALO_DOWN ? 0 : slab->layers - (slab->components == 1),
             true);
  MPI_Isend(message->sent, words, MPI_UINT64_T, (slab->rank + step + slab->ranks) % slab->ranks,
            TAG_LAYER + (int)way, halo->comm, &message->requests[1]);
}

void lane_halo_receive(LaneHalo *halo, HaloWay way, Lanes *bank) {
  const Slab *slab = &halo->slab;
  HaloMessage *message = &halo->messages[way];
  if (!message->places)
    return;
  MPI_Status statuses[2];
  MPI_Waitall(2, message->requests, statuses);
  copy_layer(slab, message, bank, way == HALO_DOWN ? slab->layers : -(slab->components == 1),
             false);
  message->places = NULL;
}
