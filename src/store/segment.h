/* The series on disk: segments that are written once and listed by the checkpoints. */
#pragma once

#include "manifest.h"
#include "z2surf/store/store.h"

/* Writes the new bins of all replicas, of which there must be some, to `path`, reads them back and
 * syncs them. The manifest's replicas already count them, and its list does not hold the segment
 * yet. `path` matters on rank 0 only. All ranks of the world must call it, and get the record. */
bool segment_write(const char *path, const Manifest *manifest, const Holding *holding,
                   MPI_Comm world, SegmentRecord *record, Error *error);

/* The number in a segment's file name, counted from 1, or 0 if this is not such a name. */
int64_t segment_number(const char *name);

/* Checks only that all listed segments are there. Local. */
bool segments_exist(const char *directory, const Manifest *manifest, Error *error);

/* Checks all listed segments: their checksums, and that together they hold each replica's closed
 * bins once and in order. Unless `series` is NULL it copies the bins there. Local. */
bool segments_read(const char *directory, const Manifest *manifest, Series *series, Error *error);
