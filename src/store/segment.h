/* The series on disk: segments that are written once and listed by the checkpoints. All but
 * segment_write() are local, and need the manifest's tables. */
#pragma once

#include "manifest.h"
#include "roster.h"

/* Writes the new bins of all replicas, of which there must be some, to `path`, reads them back,
 * syncs them, and adds the segment to the manifest, whose replicas count the bins already. `path`
 * and the commit's token matter on rank 0 only. All ranks of the world must call it. */
bool segment_write(const char *path, uint64_t token, Manifest *manifest, const Holding *holding,
                   const Roster *roster, Error *error);

/* The number in a segment's file name, counted from 1, or 0 if this is not such a name. */
int64_t segment_number(const char *name);
int64_t segments_next_number(const Manifest *manifest);

/* The token of the commit that wrote the file, or 0. */
uint64_t segment_token(const char *path);

/* Checks the segment at `path` against its checksum. If it is sound and `bins` is not NULL, its
 * rows are added to the count of each replica there. */
Fault segment_check_file(const char *path, const Manifest *manifest, uint64_t checksum,
                         int64_t *bins, Error *error);

/* The same for a listed segment. */
Fault segment_check(const char *directory, const Manifest *manifest, const SegmentRecord *record,
                    int64_t *bins, Error *error);

/* Checks that all listed segments are there. It reads only those that were written to after the
 * manifest's checkpoint, which is at that path. */
Fault segments_glance(const char *directory, const char *checkpoint, const Manifest *manifest,
                      Error *error);

/* Checks all listed segments: their checksums, and that together they hold each replica's closed
 * bins, but for the lost ones, once and in order. Unless `merger` is NULL it adds them there. */
Fault segments_read(const char *directory, const Manifest *manifest, Merger *merger, Error *error);
