/* Plain files and directories, changed so that a crash leaves the old state or the new. Local. */
#pragma once

#include <stddef.h>
#include <stdint.h>

#include "z2surf/base/error.h"

/* Room for a run directory's path and any name in it. */
typedef struct {
  char text[4096];
} Path;

Path path_join(const char *directory, const char *name);
bool path_exists(const char *path);

/* A number that no other call gives, in any process; never 0. */
uint64_t files_token(void);

/* The name of a file while it is written: STEM.TOKEN.tmp. */
Path path_temporary(const char *directory, const char *stem, uint64_t token);

/* The token of a file name that is or begins with such a name of this stem, or else 0. MPI-IO names
 * its own scratch files after the one that it opens. */
uint64_t path_token(const char *name, const char *stem);

/* Fails for a symbolic link that leads nowhere. */
bool files_check_link(const char *path, Error *error);

/* Makes the directory and its missing parents. */
bool files_make_directory(const char *path, Error *error);

/* Makes a new file of this size in `directory`, which a failure names. */
bool files_create(const char *directory, const char *path, int64_t size, Error *error);

/* Forces a file, or a directory's entries, to the disk. */
bool files_sync(const char *path, Error *error);

bool files_rename(const char *from, const char *to, Error *error);

/* Allocates disk space for a file's holes, where the file system can. */
bool files_reserve(const char *path, Error *error);

/* Writes a small file, such as summary.json, in one atomic step, unless it has these bytes. */
bool files_replace(const char *directory, const char *name, const void *bytes, size_t size,
                   Error *error);

/* Replaces a link, hard or symbolic, to a plain file by a copy, so that a change stays here. */
bool files_unshare(const char *directory, const char *name, Error *error);
