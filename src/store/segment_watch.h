/* Lets a live job notice that a segment is lost or damaged, without reading all of them again at
 * each checkpoint: it reads those that the file system shows to have changed. Local. */
#pragma once

#include "manifest.h"

/* All zero, it watches nothing. */
typedef struct {
  int64_t count;
  uint64_t *looks; /* by segment: a hash of its file's number, size and time of change */
} SegmentWatch;

/* Watches the manifest's further segments too, which must have just been read. */
void segment_watch_add(SegmentWatch *watch, const char *directory, const Manifest *manifest);

/* Checks the watched segments, and then adds the new ones. */
bool segment_watch_check(SegmentWatch *watch, const char *directory, const Manifest *manifest,
                         Error *error);

void segment_watch_destroy(SegmentWatch *watch);
