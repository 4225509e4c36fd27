#include "z2surf/store/repair.h"

#include <inttypes.h>
#include <stdlib.h>

#include "segment.h"
#include "store_private.h"
#include "stored_bins.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/units.h"

enum { LISTED_REPLICAS = 16 };

/* The notice has room for a few sentences only. */
static void tell(Store *store, FILE *out) {
  Error notice;
  if (store_take_notice(store, &notice))
    (void)fprintf(out, "%s\n", notice.message);
}

static Fault try_checkpoint(void *context, const char *path, uint64_t *identity, Error *error) {
  Store *store = context;
  return checkpoint_open(&store->stored, path, identity, store->world, error);
}

/* With two runs' checkpoints, the segments that look lost may just be somewhere else. */
static bool check_one_run(const Store *store, Error *error) {
  uint64_t previous = directory_mark(&store->pin, PREVIOUS_CHECKPOINT_NAME, NULL).identity;
  return !previous || previous == store->stored.manifest.identity ||
         fail(error, STATUS_FAILED,
              "%s and %s in %s belong to different runs. Take away the one that is in the wrong "
              "place.",
              CHECKPOINT_NAME, PREVIOUS_CHECKPOINT_NAME, store->name.text);
}

static bool open_run(Store *store, Error *error) {
  if (!stored_run_require(store->name.text, error) || !store_lock(store, error) ||
      !manifest_choose(store->pin.path.text, try_checkpoint, store, &store->notice, error))
    return false;
  store->loading = true;
  store->current_is_sound = !store->notice.message[0];
  store->manifest.identity = store->stored.manifest.identity;
  return check_one_run(store, error);
}

typedef struct {
  int64_t dropped_count;
  SegmentRecord *dropped;
  int64_t *kept_bins; /* by replica */
} Survey;

/* Takes the segments that are not sound off the manifest's list. */
static bool sort_segments(Store *store, Survey *survey, FILE *out, Error *error) {
  Manifest *manifest = &store->stored.manifest;
  int64_t kept = 0;
  for (int64_t i = 0; i < manifest->segment_count; i++) {
    SegmentRecord record = manifest->segments[i];
    Error cause;
    Fault fault = segment_check(store_path(store), manifest, &record, survey->kept_bins, &cause);
    if (fault == FAULT_CLOSED)
      return fail(error, STATUS_FAILED, "%s. That is no sign of a loss, so nothing was changed.",
                  cause.message);
    if (fault == FAULT_NONE) {
      manifest->segments[kept++] = record;
      continue;
    }
    survey->dropped[survey->dropped_count++] = record;
    notice_add(&store->notice, "%s.", cause.message);
    tell(store, out);
  }
  manifest->segment_count = kept;
  return true;
}

static void count_losses(Manifest *manifest, const Survey *survey, FILE *out) {
  int64_t lost = 0, left = 0, affected = 0;
  for (int r = 0; r < manifest->settings.replicas; r++) {
    ReplicaRecord *record = &manifest->replicas[r];
    int64_t before = manifest_kept_bins(record), after = survey->kept_bins[r];
    record->lost_bins = record->bins - after;
    lost += before - after;
    left += after;
    if (before > after && affected++ < LISTED_REPLICAS)
      (void)fprintf(out, "Replica %d has lost %" PRId64 " of its %s.\n", r, before - after,
                    units_count(before, "bin").text);
  }
  manifest->target.reached = manifest->target.reached && lost == 0;
  if (lost > 0)
    (void)fprintf(out, "Lost: %s of %s%s, in %s. Left: %s.\n", units_count(lost, "bin").text,
                  units_count(manifest->settings.bin, "iteration").text,
                  manifest->settings.binning == BINNING_GROWING ? " or more" : "",
                  units_count(survey->dropped_count, "segment").text,
                  units_count(left, "bin").text);
}

/* Checks the remaining segments, and takes the target's value from them. */
static bool review_segments(Store *store, Error *error) {
  Manifest *manifest = &store->stored.manifest;
  const Settings *settings = &manifest->settings;
  if (settings->relative_error == 0 || manifest->target.reached)
    return segments_read(store_path(store), manifest, NULL, error) == FAULT_NONE;
  Merger *merger = stored_bins_begin(&store->stored.file, manifest, settings->analysis.discard);
  if (!hdf_ok(&store->stored.file, error) ||
      segments_read(store_path(store), manifest, merger, error) != FAULT_NONE) {
    merger_destroy(merger);
    return false;
  }
  Analysis analysis = settings_analysis(settings);
  analysis.thermalization = INT64_MAX;
  int64_t most = 0;
  for (int r = 0; r < settings->replicas; r++) {
    const ReplicaRecord *record = &manifest->replicas[r];
    analysis.thermalization = min_int64(analysis.thermalization, record->thermalization);
    most = max_int64(most, record->iterations);
  }
  Measured measured = merger_finish(merger);
  TargetStatus status = assessment_of_target(&analysis, &measured);
  measured_destroy(&measured);
  manifest->target =
      stored_target_make(settings, &status, (double)most, manifest->target.core_seconds);
  return true;
}

/* The old checkpoint leaves by way of the previous one's name, so that there always is one. */
static bool rewrite(Store *store, Error *error) {
  const Pin *pin = &store->pin;
  Draft draft = directory_draft(pin, directory_token(pin));
  bool rotates = store->current_is_sound;
  bool ok =
      review_segments(store, error) &&
      checkpoint_copy(&store->stored, draft.checkpoint.text, error) &&
      (!rotates || directory_set_aside(pin, PREVIOUS_CHECKPOINT_NAME, &store->notice, error)) &&
      store_install(store, &draft, false, error) &&
      (!rotates || directory_set_aside_as(pin, PREVIOUS_CHECKPOINT_NAME, CHECKPOINT_NAME,
                                          &store->notice, error));
  directory_discard(&draft);
  return ok;
}

/* A previous checkpoint that lists a lost segment is of no use, and would fail each verify. */
static bool retire_previous(Store *store, Error *error) {
  Checkpoint previous;
  Error cause;
  Path path = path_join(store_path(store), PREVIOUS_CHECKPOINT_NAME);
  Fault fault = checkpoint_open(&previous, path.text, NULL, store->world, &cause);
  if (fault == FAULT_NONE) {
    fault = segments_read(store_path(store), &previous.manifest, NULL, &cause);
    checkpoint_close(&previous);
  }
  return fault == FAULT_NONE || fault == FAULT_CLOSED ||
         directory_set_aside(&store->pin, PREVIOUS_CHECKPOINT_NAME, &store->notice, error);
}

static bool mend(Store *store, Survey *survey, FILE *out, Error *error) {
  tell(store, out);
  if (!sort_segments(store, survey, out, error))
    return false;
  bool broken = survey->dropped_count > 0 || !store->current_is_sound;
  if (broken) {
    count_losses(&store->stored.manifest, survey, out);
    if (!rewrite(store, error))
      return false;
  } else if (segments_read(store_path(store), &store->stored.manifest, NULL, error) != FAULT_NONE) {
    return false;
  }
  bool ok = retire_previous(store, error);
  for (int64_t i = 0; i < survey->dropped_count && ok; i++) {
    tell(store, out);
    ok = directory_set_aside(&store->pin, survey->dropped[i].file, &store->notice, error);
  }
  tell(store, out);
  if (ok)
    (void)fprintf(out, "The run in %s %s.\n", store->name.text,
                  broken ? "is repaired" : "is sound, and has lost nothing now");
  return ok;
}

Store *repair_run(const char *directory, FILE *out, Error *error) {
  Store *store = store_create(directory, MPI_COMM_SELF);
  bool ok = open_run(store, error);
  if (ok) {
    const Manifest *manifest = &store->stored.manifest;
    Survey survey = {0, allocate((size_t)manifest->segment_count, sizeof(SegmentRecord)),
                     allocate((size_t)manifest->settings.replicas, sizeof(int64_t))};
    ok = mend(store, &survey, out, error);
    free(survey.kept_bins);
    free(survey.dropped);
  }
  if (ok)
    return store;
  store_explain(store, error);
  store_close(store);
  return NULL;
}
