/* The names in a run directory, and the order in which they change. For one rank, which must hold
 * the lock to change anything. Only files that are provably the run's are replaced or removed. */
#pragma once

#include "manifest.h"
#include "z2surf/base/pin.h"

/* Fails if a new run here would overwrite something. Other files may stay beside it. */
bool directory_check_unused(const char *directory, Error *error);

/* Makes series/ if need be, and fails if a commit could not write there or replace a file. */
bool directory_prepare(const Pin *pin, Error *error);

/* Fails unless a file of this size can be made in series/. */
bool directory_probe_series(const Pin *pin, int64_t size, Error *error);

/* Removes the temporary files of a crash, and the segment of a commit that it interrupted. */
void directory_clean(const Pin *pin, const Manifest *manifest);

/* Names the files of one commit. It shows in which directory it was made, since the copies of a
 * run may share their series/ through a link. */
uint64_t directory_token(const Pin *pin);

/* The files of a commit under their temporary names. */
typedef struct {
  Path segment, checkpoint;
} Draft;

Draft directory_draft(const Pin *pin, uint64_t token);
void directory_discard(const Draft *draft);

/* Moves a file, if it is there, to a new name in replaced/, and adds that to the notice. */
bool directory_set_aside(const Pin *pin, const char *name, Error *notice, Error *error);

/* The same for a file that the user knows by another name. */
bool directory_set_aside_as(const Pin *pin, const char *name, const char *old_name, Error *notice,
                            Error *error);

/* What the file says of itself. `closed` gets the reason if it is there and may be sound, but this
 * program cannot read it; otherwise it is left alone. */
Mark directory_mark(const Pin *pin, const char *name, Error *closed);

/* Gives the manifest's last segment its name. */
bool directory_install_segment(const Pin *pin, const Draft *draft, const Manifest *manifest,
                               Error *notice, Error *error);

/* Makes the draft the checkpoint. The one that it replaces becomes the previous if it is `sound`,
 * and is otherwise set aside, as is a previous one that is not this run's. */
bool directory_install_checkpoint(const Pin *pin, const Draft *draft, uint64_t identity, bool sound,
                                  Error *notice, Error *error);
