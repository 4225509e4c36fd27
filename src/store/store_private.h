/* What the files that implement store.h and repair.h share. */
#pragma once

#include "checkpoint.h"
#include "directory.h"
#include "lock.h"
#include "segment_watch.h"

struct Store {
  MPI_Comm world;
  bool leader; /* rank 0, which holds the lock and changes the directory */
  Path name;
  Pin pin;

  bool resumed, loading; /* whether there is a stored run, and whether `stored` is still open */
  Checkpoint stored;
  Settings stored_settings;
  bool current_is_sound; /* whether checkpoint.h5 may become the previous checkpoint */
  Manifest manifest;     /* of the last commit */

  /* On the leader. */
  Lock lock;
  uint64_t stamp; /* of checkpoint.h5 as this job found or left it; 0 if it was unreadable */
  SegmentWatch watch;
  Error notice;
};

/* Holds nothing yet. Local. */
Store *store_create(const char *directory, MPI_Comm world);

/* Pins and locks the directory. For the leader. */
bool store_lock(Store *store, Error *error);

/* Makes a finished draft the checkpoint, if the directory is still this job's. For the leader. */
bool store_install(Store *store, const Draft *draft, bool has_segment, Error *error);
