/* Plain files and directories, changed so that a crash leaves the old state or the new. Local. */
#pragma once

#include <stddef.h>

#include "z2surf/base/error.h"

/* Room for a run directory's path and any name in it. */
typedef struct {
  char text[4096];
} Path;

Path path_join(const char *directory, const char *name);
bool path_exists(const char *path);

/* A name for `name` while it is written, which no other process uses. */
Path path_temporary(const char *directory, const char *name);

/* Whether path_temporary() could have given this file name, or its beginning: MPI-IO names its own
 * scratch files after the one that it opens. */
bool path_is_temporary(const char *name);

/* Makes the directory and its missing parents. */
bool files_make_directory(const char *path, Error *error);

/* Forces a file, or a directory's entries, to the disk. */
bool files_sync(const char *path, Error *error);

bool files_rename(const char *from, const char *to, Error *error);

/* Allocates disk space for a file's holes, where the file system can. */
bool files_reserve(const char *path, Error *error);

/* Writes a small file, such as summary.json, in one atomic step, unless it has these bytes. */
bool files_replace(const char *directory, const char *name, const void *bytes, size_t size,
                   Error *error);
