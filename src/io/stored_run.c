#include "z2surf/stored_run.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "z2surf/lock.h"
#include "z2surf/memory.h"
#include "z2surf/segment.h"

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
                   allocate((size_t)manifest->settings.replicas, sizeof(ReplicaSeries))};
  size_t columns = (size_t)series.columns.count, row_size = columns * sizeof(double);
  double *open_bins = read_array(file, manifest, ARRAY_OPEN_BIN);
  double *log_scales = read_array(file, manifest, ARRAY_LOG_SCALE);
  for (size_t r = 0; r < (size_t)series.replica_count; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    const double *open_bin = open_bins + r * columns;
    ReplicaSeries *replica = &series.replicas[r];
    replica->iterations = record->iterations;
    replica->bin_count = record->bins + (open_bin[COLUMN_ROUNDS] > 0);
    replica->bins = allocate((size_t)replica->bin_count, row_size);
    if (replica->bin_count > record->bins)
      memcpy(replica->bins + (size_t)record->bins * columns, open_bin, row_size);
    replica->log_scale = memcpy(allocate(1, row_size), log_scales + r * columns, row_size);
  }
  free(log_scales);
  free(open_bins);
  return series;
}

/* Takes the manifest's jobs over. */
static void describe(Manifest *manifest, StoredRun *run) {
  const Settings *settings = &manifest->settings;
  double rounds = (double)model_rounds_per_iteration(&settings->model) *
                  (double)(settings->thermalization + settings->iterations);
  run->settings = *settings;
  run->iterations = INT64_MAX;
  for (int r = 0; r < settings->replicas; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    Lines lines = manifest_lines(record);
    run->state_checksum += state_checksum(r, &lines, record->field_checksum);
    run->progress += (double)record->round / rounds / settings->replicas;
    if (record->iterations < run->iterations)
      run->iterations = record->iterations;
    if (record->iterations > run->most_iterations)
      run->most_iterations = record->iterations;
  }
  run->complete = run->iterations >= settings->iterations;
  if (run->complete)
    run->progress = 1;
  run->job_count = (int)manifest->job_count;
  run->jobs = manifest->jobs;
  manifest->jobs = NULL;
}

typedef struct {
  const char *directory;
  StoredRun *run;
  Series *series;
} Request;

static bool try_checkpoint(void *context, const char *path, int *format, Error *error) {
  const Request *request = context;
  HdfFile file;
  Manifest manifest;
  Series series = {0};
  *format = hdf_open(&file, path);
  manifest_read(&file, &manifest);
  if (request->series && hdf_ok(&file, error))
    series = start_series(&file, &manifest);
  bool ok = hdf_close(&file, error) &&
            (request->series ? segments_read(request->directory, &manifest, &series, error)
                             : segments_exist(request->directory, &manifest, error));
  if (ok) {
    *request->run = (StoredRun){.format = *format};
    describe(&manifest, request->run);
  }
  if (ok && request->series)
    *request->series = series;
  else
    series_destroy(&series);
  manifest_destroy(&manifest);
  return ok;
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
