#include "z2surf/store/stored_run.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lock.h"
#include "segment.h"
#include "z2surf/base/memory.h"

bool stored_run_exists(const char *directory) {
  return path_exists(path_join(directory, CHECKPOINT_NAME).text) ||
         path_exists(path_join(directory, PREVIOUS_CHECKPOINT_NAME).text);
}

bool stored_run_require(const char *directory, Error *error) {
  if (access(path_join(directory, ".").text, X_OK) != 0)
    return fail(error, STATUS_FAILED, "cannot read the run %s: %s", directory, strerror(errno));
  return stored_run_exists(directory) ||
         fail(error, STATUS_FAILED, "%s is not a run directory: found no %s in it.", directory,
              CHECKPOINT_NAME);
}

bool stored_run_is_live(const char *directory) {
  return lock_is_held(directory);
}

static double *read_array(HdfFile *file, const Manifest *manifest, StateArray array) {
  Dataset dataset = manifest_array(manifest, array);
  double *values = allocate((size_t)(dataset.shape[0] * dataset.shape[1]), sizeof *values);
  hdf_get(file, &dataset, values);
  return values;
}

/* A series with the open bins in place, and room for the closed ones before them. */
static Series start_series(HdfFile *file, const Manifest *manifest) {
  Series series = {manifest->columns, manifest->settings.replicas,
                   allocate((size_t)manifest->settings.replicas, sizeof(ReplicaSeries)),
                   stored_columns_absent(&manifest->stored, &manifest->columns)};
  const StoredColumns *stored = &manifest->stored;
  size_t columns = (size_t)series.columns.count, row_size = columns * sizeof(double);
  double *open_bins = read_array(file, manifest, ARRAY_OPEN_BIN);
  double *log_scales = read_array(file, manifest, ARRAY_LOG_SCALE);
  for (size_t r = 0; r < (size_t)series.replica_count; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    int64_t closed = manifest_kept_bins(record);
    ReplicaSeries *replica = &series.replicas[r];
    replica->iterations = record->iterations;
    replica->bins = allocate((size_t)closed + 1, row_size);
    replica->log_scale = allocate(1, row_size);
    double *open_bin = replica->bins + (size_t)closed * columns;
    stored_columns_unpack(stored, open_bins + r * (size_t)stored->count, open_bin);
    stored_columns_unpack(stored, log_scales + r * (size_t)stored->count, replica->log_scale);
    replica->bin_count = closed + (open_bin[COLUMN_ROUNDS] > 0);
  }
  free(log_scales);
  free(open_bins);
  return series;
}

/* Takes the manifest's jobs over. */
static void describe(Manifest *manifest, StoredRun *run) {
  const Settings *settings = &manifest->settings;
  Calendar calendar = settings_calendar(settings);
  double rounds = (double)calendar_round(&calendar, settings->iterations), left = 0;
  run->settings = *settings;
  run->identity = manifest->identity;
  run->state_checksum = manifest_state_checksum(manifest);
  run->iterations = INT64_MAX;
  for (int r = 0; r < settings->replicas; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    run->lost_bins += record->lost_bins;
    left += (double)calendar_rounds_left(&calendar, record->round, settings->iterations);
    run->iterations = min_int64(run->iterations, record->iterations);
    run->most_iterations = max_int64(run->most_iterations, record->iterations);
  }
  run->complete = left == 0;
  run->progress = 1 - left / rounds / settings->replicas;
  run->job_count = (int)manifest->job_count;
  run->jobs = manifest->jobs;
  manifest->jobs = NULL;
}

typedef struct {
  const char *directory;
  StoredRun *run;
  Series *series;
} Request;

static Fault try_checkpoint(void *context, const char *path, uint64_t *identity, Error *error) {
  const Request *request = context;
  HdfFile file;
  Manifest manifest;
  Series series = {0};
  hdf_open(&file, path);
  manifest_read(&file, identity, &manifest);
  if (request->series && hdf_ok(&file, error))
    series = start_series(&file, &manifest);
  Fault fault = file.closed ? FAULT_CLOSED : FAULT_CHECKPOINT;
  if (hdf_close(&file, error))
    fault = request->series ? segments_read(request->directory, &manifest, &series, error)
                            : segments_exist(request->directory, &manifest, error);
  bool ok = fault == FAULT_NONE;
  if (ok) {
    *request->run = (StoredRun){.format = file.format};
    describe(&manifest, request->run);
  }
  if (ok && request->series)
    *request->series = series;
  else
    series_destroy(&series);
  manifest_destroy(&manifest);
  return fault;
}

bool stored_run_read(const char *directory, StoredRun *run, Series *series, Error *error) {
  Request request = {directory, run, series};
  Error passed_over = {0};
  if (!stored_run_require(directory, error) ||
      !manifest_choose(directory, try_checkpoint, &request, &passed_over, error))
    return false;
  (void)snprintf(run->notice, sizeof run->notice, "%s", passed_over.message);
  return true;
}

void stored_run_destroy(StoredRun *run) {
  free(run->jobs);
  run->jobs = NULL;
}
