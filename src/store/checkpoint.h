/* One checkpoint file. Unless it says otherwise, all ranks of `world` must call a function, and all
 * get the same result. Ranks write together through MPI-IO, and read each for itself. */
#pragma once

#include "manifest.h"
#include "z2surf/store/store.h"

/* Writes the manifest and the states to a new file, reads all of it back, and syncs it. */
bool checkpoint_write(const char *path, const Manifest *manifest, const Holding *holding,
                      MPI_Comm world, Error *error);

typedef struct {
  HdfFile file; /* stays open, since a running job may put another file at its path */
  int format;   /* the highest that a rank saw, after a failure too */
  Manifest manifest;
} Checkpoint;

/* Opens a checkpoint and checks all its checksums, though not its segments. After a failure there
 * is nothing to close. */
bool checkpoint_open(Checkpoint *checkpoint, const char *path, MPI_Comm world, Error *error);

/* Loads a stored replica, the one that the state names. All ranks of `team` must call it. Only the
 * rank that meets a failure records it, in the checkpoint's file. */
void checkpoint_load(Checkpoint *checkpoint, State *state, MPI_Comm team);

/* Local. */
void checkpoint_close(Checkpoint *checkpoint);
