/* The two messages of a sweep. The first layer goes down, once it has had its turn. After the last
 * layer's turn, that goes up; or with plaquettes the upper faces that it has changed go back. */
#pragma once

#include "z2surf/snake/lane_field.h"

typedef enum { HALO_DOWN, HALO_UP } HaloWay;

typedef struct {
  const int32_t *places; /* NULL unless a message is on its way */
  int64_t count;
  Lanes *sent, *received;
  MPI_Request requests[2];
} HaloMessage;

typedef struct {
  MPI_Comm comm;
  Slab slab;
  HaloMessage messages[2];
} LaneHalo;

LaneHalo lane_halo_create(const Slab *slab, MPI_Comm comm);
void lane_halo_destroy(LaneHalo *halo);
double lane_halo_bytes(const Slab *slab);

/* Of the columns at some places. Both do nothing on one rank. */
void lane_halo_send(LaneHalo *halo, HaloWay way, Lanes *bank, const int32_t *places, int64_t count);
void lane_halo_receive(LaneHalo *halo, HaloWay way, Lanes *bank);
