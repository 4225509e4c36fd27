#include "z2surf/store/stored_run.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "lock.h"
#include "segment.h"
#include "stored_bins.h"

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

/* A repair in format 2 left the target's value as it was before the loss. */
static void forget_unsure_target(int format, Manifest *manifest) {
  for (int r = 0; format == 2 && r < manifest->settings.replicas; r++)
    if (manifest->replicas[r].lost_bins > 0 && !manifest->target.reached)
      manifest->target = (TargetRecord){.core_seconds = manifest->target.core_seconds};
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
    merger = stored_bins_begin(
        &file, &manifest,
        request->discard == STORED_DISCARD ? manifest.settings.analysis.discard : request->discard);
  Fault fault = file.closed ? FAULT_CLOSED : FAULT_CHECKPOINT;
  if (hdf_close(&file, error))
    fault = merger ? segments_read(request->directory, &manifest, merger, error)
                   : segments_glance(request->directory, path, &manifest, error);
  bool ok = fault == FAULT_NONE;
  if (ok) {
    *request->run = (StoredRun){.format = file.format};
    forget_unsure_target(file.format, &manifest);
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
