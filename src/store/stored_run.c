#include "z2surf/store/stored_run.h"

#include <errno.h>
#include <math.h>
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

/* Of all replicas, with the columns as they lie in memory. */
static double *read_array(HdfFile *file, const Manifest *manifest, int array) {
  const StoredColumns *stored = manifest_array_columns(manifest, array);
  Dataset dataset = manifest_array(manifest, array);
  size_t replicas = (size_t)dataset.shape[0];
  double *packed = allocate(replicas * (size_t)stored->count, sizeof *packed);
  double *values = allocate(replicas * (size_t)stored->known, sizeof *values);
  if (stored->count > 0)
    hdf_get(file, &dataset, packed);
  for (size_t r = 0; r < replicas; r++)
    stored_columns_unpack(stored, packed + r * (size_t)stored->count,
                          values + r * (size_t)stored->known);
  free(packed);
  return values;
}

/* With the open bins in place, and ready for the closed ones. */
static Merger *start_merger(HdfFile *file, const Manifest *manifest, int64_t discard) {
  const Settings *settings = &manifest->settings;
  Calendar calendar = settings_calendar(settings);
  Merger *merger = merger_create(&manifest->schema.layout, &calendar, settings->replicas,
                                 discard == STORED_DISCARD ? settings->analysis.discard : discard);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    int64_t columns = manifest->stored[table].known;
    merger_set_absent(merger, table, stored_columns_absent(&manifest->stored[table]));
    double *open_bins = read_array(file, manifest, ARRAY_OPEN_BIN + (int)table);
    double *log_scales = table == TABLE_FINE ? read_array(file, manifest, ARRAY_LOG_SCALE) : NULL;
    for (int r = 0; r < settings->replicas; r++)
      merger_update(merger, table, r, manifest->replicas[r].iterations, open_bins + r * columns,
                    log_scales ? log_scales + r * columns : NULL);
    free(log_scales);
    free(open_bins);
  }
  return merger;
}

/* Takes the manifest's jobs over. */
static void describe(Manifest *manifest, StoredRun *run) {
  const Settings *settings = &manifest->settings;
  const TargetRecord *target = &manifest->target;
  int64_t length = settings_length(settings);
  double likely = stored_target_length(settings, target);
  double rounds = 0, done = 0;
  bool capped = true;
  run->target = *target;
  run->thermalization[0] = INT64_MAX;
  run->settings = *settings;
  run->identity = manifest->identity;
  run->state_checksum = manifest_state_checksum(manifest);
  run->iterations = INT64_MAX;
  for (int r = 0; r < settings->replicas; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    run->lost_bins += record->lost_bins;
    Calendar calendar = manifest_calendar(settings, record->thermalization);
    int64_t end = calendar_round(&calendar, (int64_t)likely);
    rounds += (double)end;
    done += (double)min_int64(record->round, end);
    capped = capped && record->iterations >= length;
    run->thermalization[0] = min_int64(run->thermalization[0], record->thermalization);
    run->thermalization[1] = max_int64(run->thermalization[1], record->thermalization);
    run->iterations = min_int64(run->iterations, record->iterations);
    run->most_iterations = max_int64(run->most_iterations, record->iterations);
  }
  run->complete = capped || target->reached;
  run->progress = run->complete ? 1 : fmin(done / rounds, 0.999);
  run->job_count = (int)manifest->job_count;
  run->jobs = manifest->jobs;
  manifest->jobs = NULL;
}

typedef struct {
  const char *directory;
  StoredRun *run;
  bool with_bins;
  int64_t discard;
  Merger *merger;
} Request;

static Fault try_checkpoint(void *context, const char *path, uint64_t *identity, Error *error) {
  Request *request = context;
  HdfFile file;
  Manifest manifest;
  Merger *merger = NULL;
  hdf_open(&file, path);
  manifest_read(&file, identity, &manifest);
  if (request->with_bins && hdf_ok(&file, error))
    merger = start_merger(&file, &manifest, request->discard);
  Fault fault = file.closed ? FAULT_CLOSED : FAULT_CHECKPOINT;
  if (hdf_close(&file, error))
    fault = merger ? segments_read(request->directory, &manifest, merger, error)
                   : segments_exist(request->directory, &manifest, error);
  bool ok = fault == FAULT_NONE;
  if (ok) {
    *request->run = (StoredRun){.format = file.format};
    describe(&manifest, request->run);
  }
  if (ok)
    request->merger = merger;
  else
    merger_destroy(merger);
  manifest_destroy(&manifest);
  return fault;
}

static bool serve(Request *request, Error *error) {
  Error passed_over = {0};
  if (!stored_run_require(request->directory, error) ||
      !manifest_choose(request->directory, try_checkpoint, request, &passed_over, error))
    return false;
  (void)snprintf(request->run->notice, sizeof request->run->notice, "%s", passed_over.message);
  return true;
}

bool stored_run_read(const char *directory, StoredRun *run, Error *error) {
  return serve(&(Request){.directory = directory, .run = run}, error);
}

Merger *stored_run_read_bins(const char *directory, int64_t discard, StoredRun *run, Error *error) {
  Request request = {directory, run, true, discard, NULL};
  return serve(&request, error) ? request.merger : NULL;
}

void stored_run_destroy(StoredRun *run) {
  free(run->jobs);
  run->jobs = NULL;
}
