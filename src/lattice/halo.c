#include "z2surf/lattice/halo.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/lattice/layer.h"

/* The two faces across one axis, indexed by Layer. */
typedef struct {
  int words, neighbour[2];
  uint64_t *out[2], *in[2];
} Faces;

struct Halo {
  const Block *block;
  MPI_Comm comm;
  Faces faces[MAX_DIMENSION];
  int watched, axis[3], plane[3];
  MPI_Request requests[3 * 4];
};

int64_t halo_bytes(const Block *block) {
  int64_t words = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    if (block_is_cut(block, axis))
      words += 4 * layer_words(block, axis);
  return words * (int64_t)sizeof(uint64_t);
}

Halo *halo_create(const Block *block, MPI_Comm comm) {
  Halo *halo = allocate(1, sizeof *halo);
  halo->block = block;
  halo->comm = comm;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    Faces *faces = &halo->faces[axis];
    faces->words = block_is_cut(block, axis) ? (int)layer_words(block, axis) : 0;
    for (int layer = 0; layer < 2; layer++) {
      faces->neighbour[layer] = block_neighbour(block, axis, layer == LAYER_FIRST ? -1 : 1);
      faces->out[layer] = allocate((size_t)faces->words, sizeof(uint64_t));
      faces->in[layer] = allocate((size_t)faces->words, sizeof(uint64_t));
    }
  }
  return halo;
}

void halo_destroy(Halo *halo) {
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    for (int layer = 0; layer < 2; layer++) {
      free(halo->faces[axis].out[layer]);
      free(halo->faces[axis].in[layer]);
    }
  free(halo);
}

static void copy_layer(Halo *halo, const Field *field, int plane, int axis, Layer layer) {
  Faces *faces = &halo->faces[axis];
  memset(faces->out[layer], 0, (size_t)faces->words * sizeof(uint64_t));
  layer_gather(field, plane, axis, layer, faces->out[layer]);
}

void halo_watch(Halo *halo, const Field *field, const Orientation *orientation) {
  halo->watched = 0;
  for (int i = 0; i < 3; i++) {
    int axis = orientation->axis[i];
    if (!block_is_cut(halo->block, axis))
      continue;
    halo->axis[halo->watched] = axis;
    halo->plane[halo->watched++] = orientation->face[i];
    copy_layer(halo, field, orientation->face[i], axis, LAYER_FIRST);
    copy_layer(halo, field, orientation->face[i], axis, LAYER_GHOST);
  }
}

void halo_send(Halo *halo, const Field *field) {
  MPI_Request *request = halo->requests;
  for (int i = 0; i < halo->watched; i++) {
    int axis = halo->axis[i];
    Faces *faces = &halo->faces[axis];
    /* The tag names the sender's layer: on two ranks both neighbours are the same. */
    for (int layer = 0; layer < 2; layer++) {
      MPI_Irecv(faces->in[layer], faces->words, MPI_UINT64_T, faces->neighbour[layer],
                2 * axis + 1 - layer, halo->comm, request++);
      layer_gather(field, halo->plane[i], axis, (Layer)layer, faces->out[layer]);
      MPI_Isend(faces->out[layer], faces->words, MPI_UINT64_T, faces->neighbour[layer],
                2 * axis + layer, halo->comm, request++);
    }
  }
}

void halo_receive(Halo *halo, Field *field) {
  if (halo->watched == 0)
    return;
  MPI_Status statuses[3 * 4];
  MPI_Waitall(4 * halo->watched, halo->requests, statuses);
  for (int i = 0; i < halo->watched; i++)
    for (int layer = 0; layer < 2; layer++)
      layer_scatter(field, halo->plane[i], halo->axis[i], (Layer)layer,
                    halo->faces[halo->axis[i]].in[layer]);
}

static void fetch(Halo *halo, Field *field, int plane, int axis) {
  Faces *faces = &halo->faces[axis];
  uint64_t *fresh = faces->in[LAYER_GHOST];
  copy_layer(halo, field, plane, axis, LAYER_FIRST);
  MPI_Sendrecv(faces->out[LAYER_FIRST], faces->words, MPI_UINT64_T, faces->neighbour[LAYER_FIRST],
               2 * axis, fresh, faces->words, MPI_UINT64_T, faces->neighbour[LAYER_GHOST], 2 * axis,
               halo->comm, MPI_STATUS_IGNORE);
  layer_gather(field, plane, axis, LAYER_GHOST, fresh);
  layer_scatter(field, plane, axis, LAYER_GHOST, fresh);
}

void halo_refresh_across(Halo *halo, Field *field, int axis) {
  const Block *block = halo->block;
  for (int first = 0; first < block->geometry.dimension; first++)
    for (int second = 0; second < first; second++)
      if (block_is_cut(block, axis) && first != axis && second != axis)
        fetch(halo, field, block->plane[first][second], axis);
}

void halo_refresh(Halo *halo, Field *field) {
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    halo_refresh_across(halo, field, axis);
}
