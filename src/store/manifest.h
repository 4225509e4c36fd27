/* The small part of a checkpoint: all but the fields and the coordinators' arrays. Local. */
#pragma once

#include "hdf.h"
#include "stored_columns.h"
#include "z2surf/measure/state.h"
#include "z2surf/store/stored_run.h"

/* All members have 64 bits, so that a table of these can be summed over ranks as words. */
typedef struct {
  int64_t round, iterations, bins;
  int64_t direction, u[MAX_DIMENSION], v[MAX_DIMENSION];
  int64_t level, link, homeward;
  int64_t sector, vacuum_sector;
  uint64_t field_checksum;
} ReplicaRecord;

typedef struct {
  char file[40]; /* from the run directory */
  uint64_t checksum;
} SegmentRecord;

typedef struct {
  Settings settings;
  Columns columns;
  StoredColumns stored;
  ReplicaRecord *replicas; /* [settings.replicas] */
  int64_t segment_count, job_count;
  SegmentRecord *segments;
  JobRecord *jobs;
} Manifest;

void manifest_write(HdfFile *file, const Manifest *manifest);

/* Destroy the manifest even if the file has failed. */
void manifest_read(HdfFile *file, Manifest *manifest);
void manifest_destroy(Manifest *manifest);

ReplicaRecord manifest_record(const Settings *settings, const State *state,
                              uint64_t field_checksum);
Lines manifest_lines(const ReplicaRecord *record);

/* The datasets that the manifest describes and does not hold. */
Dataset manifest_field(const Manifest *manifest);
Dataset manifest_array(const Manifest *manifest, StateArray array);

/* Copies a stretch of a state's array, as it is stored. */
void manifest_export(const Manifest *manifest, const State *state, StateArray array, int64_t first,
                     int64_t count, double *numbers);

/* Tries to use the checkpoint at `path`, and reports the format of its HdfFile. */
typedef bool CheckpointAttempt(void *context, const char *path, int *format, Error *error);

/* Tries the checkpoint and then, unless that has a newer format, the one before. If only the
 * second attempt succeeds, `passed_over` gets the reason; otherwise it is left alone. */
bool manifest_choose(const char *directory, CheckpointAttempt *attempt, void *context,
                     Error *passed_over, Error *error);
