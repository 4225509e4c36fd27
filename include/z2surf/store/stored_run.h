/* Reading a run directory. Nothing here needs MPI_Init, takes the lock or writes, and all of it is
 * safe while a job runs there. */
#pragma once

#include "z2surf/bins/merger.h"
#include "z2surf/settings/settings.h"
#include "z2surf/store/format.h"
#include "z2surf/store/stored_target.h"

enum { RECORD_TEXT_SIZE = 64 };

/* One job that has worked on the run. */
typedef struct {
  char version[RECORD_TEXT_SIZE], commit[RECORD_TEXT_SIZE];
  char host[RECORD_TEXT_SIZE], kernel[RECORD_TEXT_SIZE]; /* of rank 0 */
  int64_t ranks;
  int64_t grid[MAX_DIMENSION];
  double started, saved; /* its start and its last checkpoint, in seconds since 1970 */
} JobRecord;

typedef struct {
  int format;
  Settings settings; /* of the last job; `output` is where the run was then */
  uint64_t identity, state_checksum;
  int64_t lost_bins;       /* of all replicas: those that a repair gave up */
  int64_t iterations;      /* measured by the replica that is furthest behind */
  int64_t most_iterations; /* and by the one that is furthest ahead */
  double progress; /* the share of all replicas' rounds that is done, thermalisation included */
  bool complete;
  int64_t thermalization[2]; /* the shortest and the longest of the replicas */
  TargetRecord target;
  int job_count; /* at least 1 */
  JobRecord *jobs;
  char notice[sizeof(Error)]; /* a sentence on a damaged checkpoint that was passed over, or "" */
} StoredRun;

/* Whether the directory holds a checkpoint, sound or not. */
bool stored_run_exists(const char *directory);

/* The same, and if not a failure that says why. */
bool stored_run_require(const char *directory, Error *error);

/* Whether a job holds the directory's lock now. */
bool stored_run_is_live(const char *directory);

/* Reads the newest usable checkpoint, and checks what it reads against its checksums. It does not
 * read the field. After a failure there is nothing to destroy. */
bool stored_run_read(const char *directory, StoredRun *run, Error *error);

/* The same with all measurements but the first `discard` iterations, in a new merger. */
#define STORED_DISCARD (-1) /* the run's own analysis.discard */
Merger *stored_run_read_bins(const char *directory, int64_t discard, StoredRun *run, Error *error);

void stored_run_destroy(StoredRun *run);
