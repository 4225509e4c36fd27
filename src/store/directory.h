/* The names in a run directory, and the order in which they change. For one rank, which must hold
 * the lock to change anything. */
#pragma once

#include "manifest.h"

/* Fails if a new run here would overwrite something. Other files may stay beside it. */
bool directory_check_unused(const char *directory, Error *error);

/* Makes sure that a commit is allowed to write, and removes the temporary files of a crash. */
bool directory_prepare(const char *directory, Error *error);

/* Removes the segments of commits that came after this manifest's and did not last. */
void directory_remove_orphans(const char *directory, const Manifest *manifest);

bool directory_install_segment(const char *directory, const char *temporary,
                               const SegmentRecord *record, Error *error);

/* Makes a finished file the checkpoint. If `keep`, the one that it replaces becomes the previous.
 */
bool directory_install_checkpoint(const char *directory, const char *temporary, bool keep,
                                  Error *error);
