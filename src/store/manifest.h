/* The small part of a checkpoint: all but the fields and the coordinators' arrays. Local. */
#pragma once

#include "identity.h"
#include "stored_columns.h"
#include "z2surf/store/stored_run.h"
#include "z2surf/surface/state.h"

typedef struct {
  int64_t round, iterations;
  int64_t bins, lost_bins; /* closed, and those of them that a repair gave up */
  int64_t direction, u[MAX_DIMENSION], v[MAX_DIMENSION];
  int64_t level, link, homeward;
  int64_t sector, vacuum_sector;
  uint64_t field_checksum;
  int64_t thermalization; /* with the next, stored only if it may grow */
  Settling settling;
} ReplicaRecord;

typedef struct {
  char file[40]; /* from the run directory */
  uint64_t checksum;
} SegmentRecord;

typedef struct {
  Settings settings;
  Schema schema;
  StoredColumns stored[TABLE_COUNT];

  /* In a job, only rank 0 has the rest. */
  uint64_t identity;
  ReplicaRecord *replicas; /* [settings.replicas] */
  int64_t segment_count, job_count;
  SegmentRecord *segments;
  JobRecord *jobs;
  TargetRecord target; /* stored only with run.relative_error */
} Manifest;

/* Writes the records or reads them, as the file was opened. */
void manifest_move_tables(HdfFile *file, const Manifest *manifest);

void manifest_write(HdfFile *file, const Manifest *manifest);

/* Unless `identity` is NULL, it is that of the run which the file must belong to, or 0 for any; a 0
 * is replaced by the file's, if that can be read. Destroy the manifest even if the file failed. */
void manifest_read(HdfFile *file, uint64_t *identity, Manifest *manifest);
void manifest_destroy(Manifest *manifest);

ReplicaRecord manifest_record(const Settings *settings, const State *state,
                              uint64_t field_checksum);
/* Of a replica whose thermalisation has come to this length. */
Calendar manifest_calendar(const Settings *settings, int64_t thermalization);

Lines manifest_lines(const ReplicaRecord *record);

static inline int64_t manifest_kept_bins(const ReplicaRecord *record) {
  return record->bins - record->lost_bins;
}

/* The closed bins of a table, lost ones included. */
int64_t manifest_closed_bins(const ReplicaRecord *record, Table table);

uint64_t manifest_state_checksum(const Manifest *manifest);

/* The time, as the jobs' records hold it. */
double manifest_now(void);

/* The datasets that the manifest describes and does not hold. */
Dataset manifest_field(const Manifest *manifest);
Dataset manifest_array(const Manifest *manifest, int array);
bool manifest_has_array(const Manifest *manifest, int array);

/* The columns by which an array goes, or NULL. */
const StoredColumns *manifest_array_columns(const Manifest *manifest, int array);

/* Copies a stretch of a state's array, as it is stored. */
void manifest_export(const Manifest *manifest, const State *state, int array, int64_t first,
                     int64_t count, double *numbers);

/* Why a checkpoint cannot be used. */
typedef enum {
  FAULT_NONE,
  FAULT_CHECKPOINT, /* it is missing, damaged or another run's */
  FAULT_SEGMENT,    /* one of its segments is */
  FAULT_CLOSED      /* a file cannot be read here, and may well be sound */
} Fault;

#define REPAIR_ADVICE "Restore the segment from a backup, or let 'z2surf repair' give up its bins."

/* Tries to use the checkpoint at `path`. `identity` is for manifest_read(). */
typedef Fault CheckpointAttempt(void *context, const char *path, uint64_t *identity, Error *error);

/* Tries the checkpoint and then, unless that is closed, the same run's one before. If only the
 * second attempt succeeds, `passed_over` gets the reason; otherwise it is left alone. */
bool manifest_choose(const char *directory, CheckpointAttempt *attempt, void *context,
                     Error *passed_over, Error *error);
