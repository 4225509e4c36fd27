/* One checkpoint file. Unless it says otherwise, all ranks of `world` must call a function, and all
 * get the same result. Ranks write together through MPI-IO, and read each for itself. Only rank 0
 * handles the manifest's tables, so another rank's work is that of its own share. */
#pragma once

#include "manifest.h"
#include "watchdog.h"
#include "z2surf/store/store.h"

/* Writes the manifest and the states to a new file, reads all of it back, and syncs it. */
bool checkpoint_write(const char *path, const Manifest *manifest, const Holding *holding,
                      MPI_Comm world, LastWords last_words, Error *error);

typedef struct {
  HdfFile file; /* stays open, since a running job may put another file at its path */
  Manifest manifest;
} Checkpoint;

/* Opens a checkpoint and checks all its checksums, though not its segments. After a failure there
 * is nothing to close. `identity` is for manifest_read(). */
Fault checkpoint_open(Checkpoint *checkpoint, const char *path, uint64_t *identity, MPI_Comm world,
                      Error *error);

/* Writes an open checkpoint's states to a new file, with its manifest as that is now, and checks
 * and syncs it. Local. */
bool checkpoint_copy(Checkpoint *checkpoint, const char *path, Error *error);

/* Loads a stored replica, the one that the state names. All ranks of `team` must call it, and its
 * rank 0 gives the record. Only the rank that meets a failure records it, in the checkpoint's file.
 */
void checkpoint_load(Checkpoint *checkpoint, ReplicaRecord record, State *state, MPI_Comm team);

/* Reads a box of a replica's field. Local. */
void checkpoint_read_chunk(Checkpoint *checkpoint, int replica, const FieldChunk *chunk,
                           uint64_t *words);

/* Local. */
void checkpoint_close(Checkpoint *checkpoint);
