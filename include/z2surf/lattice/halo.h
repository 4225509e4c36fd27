/* Keeps the two copies of each plaquette on a cut equal.
 *
 * Its two cubes have different colours, so in one pass at most one side changes it. Both sides
 * send what they changed, and apply what they get. All ranks of the communicator must make the
 * same calls; without cuts the calls do nothing. */
#pragma once

#include <mpi.h>

#include "z2surf/lattice/field.h"

typedef struct Halo Halo;

Halo *halo_create(const Block *block, MPI_Comm comm);
void halo_destroy(Halo *halo);
int64_t halo_bytes(const Block *block);

/* In this order, around the flips of the block's outermost cubes. Inner cubes may be flipped at
 * any time, so they can hide the messages. */
void halo_watch(Halo *halo, const Field *field, const Orientation *orientation);
void halo_send(Halo *halo, const Field *field);
void halo_receive(Halo *halo, Field *field);

/* Fills the ghost layers from their owners. */
void halo_refresh(Halo *halo, Field *field);

/* The same across one axis. In D = 4 a pass needs this for the axis that its cubes lack: they
 * change the planes that have their ghost layers there. */
void halo_refresh_across(Halo *halo, Field *field, int axis);
