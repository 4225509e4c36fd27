/* A job's writes: checkpoints with their segments, and the summary. */
#include "store_private.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "roster.h"
#include "segment.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"

bool store_explain(const Store *store, Error *error) {
  pin_explain(&store->pin, error);
  return false;
}

/* Fails if the directory is no longer this job's. It may still have been moved. */
static bool check_own(Store *store, Error *error) {
  if (pin_was_removed(&store->pin))
    return fail(error, STATUS_FAILED, "%s was removed, or moved to another file system",
                store->name.text);
  Error closed = {0};
  Mark found = directory_mark(&store->pin, CHECKPOINT_NAME, &closed);
  if (!lock_check(&store->lock, error))
    return false;
  if (closed.status != STATUS_OK)
    return fail(error, STATUS_FAILED, "%s", closed.message);
  if (found.identity && found.stamp != store->stamp)
    return fail(error, STATUS_FAILED, "%s has been put in the place of this job's %s",
                found.identity == store->manifest.identity ? "another checkpoint of this run"
                                                           : "another run's checkpoint",
                path_join(store->pin.path.text, CHECKPOINT_NAME).text);
  store->current_is_sound = store->current_is_sound && found.identity;
  return true;
}

bool store_install(Store *store, const Draft *draft, bool has_segment, Error *error) {
  const Pin *pin = &store->pin;
  const Manifest *manifest = &store->manifest;
  Mark written = directory_mark(pin, strrchr(draft->checkpoint.text, '/') + 1, NULL);
  if (!check_own(store, error) ||
      (has_segment && !directory_install_segment(pin, draft, manifest, &store->notice, error)) ||
      !directory_install_checkpoint(pin, draft, manifest->identity, store->current_is_sound,
                                    &store->notice, error))
    return false;
  store->stamp = written.stamp;
  return true;
}

/* What a coordinator reports of a replica. */
typedef struct {
  ReplicaRecord record;
  int64_t new_bins;
} Report;

static bool take_reports(Manifest *manifest, const Report *reports, bool *new_bins, Error *error) {
  for (int r = 0; r < manifest->settings.replicas; r++) {
    ReplicaRecord *record = &manifest->replicas[r];
    int64_t held = record->bins + reports[r].new_bins, lost = record->lost_bins;
    *record = reports[r].record;
    record->lost_bins = lost;
    if (held != record->bins)
      return fail(error, STATUS_FAILED, "replica %d has %" PRId64 " bins in place of %" PRId64, r,
                  held, record->bins);
    *new_bins = *new_bins || reports[r].new_bins > 0;
  }
  if (!manifest->identity)
    manifest->identity = identity_make(&manifest->settings, manifest->replicas[0].field_checksum);
  return true;
}

/* Brings the manifest's replicas up to date, and tells whether any has new bins. */
static bool record_states(Store *store, const Holding *holding, const Roster *roster,
                          bool *new_bins, Error *error) {
  Report *own = allocate((size_t)holding->count, sizeof *own);
  Report *all = allocate((size_t)roster->total, sizeof *all);
  for (int i = 0; i < holding->count; i++) {
    const State *state = holding->states[i];
    uint64_t checksum = state_field_checksum(state, &store->manifest.schema, holding->team);
    own[i] = (Report){manifest_record(&store->manifest.settings, state, checksum),
                      state->new_bins[TABLE_FINE].count};
  }
  roster_gather(roster, own, sizeof *own, all);
  bool ok = !store->leader || take_reports(&store->manifest, all, new_bins, error);
  free(all);
  free(own);
  MPI_Bcast(new_bins, 1, MPI_C_BOOL, 0, store->world);
  return agree(ok, store->world, error);
}

typedef struct {
  Store *store;
  uint64_t token;
  Draft draft;
  bool has_segment;
} Commit;

static void give_up(const Commit *commit, const Error *cause, bool intact, Error *error) {
  directory_discard(&commit->draft);
  fail(error, STATUS_FAILED, "the checkpoint failed: %s.%s", cause->message,
       intact ? " The last good one is intact." : "");
  store_explain(commit->store, error);
}

static bool has_checkpoint(const Store *store) {
  return store->resumed || store->current_is_sound;
}

static void before_abort(const void *context, const Error *cause) {
  const Commit *commit = context;
  Error error;
  give_up(commit, cause, has_checkpoint(commit->store), &error);
  (void)fprintf(stderr, "z2surf: %s The job is aborted, since its ranks wait for each other.\n",
                error.message);
}

static bool write_draft(Commit *commit, const Holding *holding, Error *error) {
  Store *store = commit->store;
  Manifest *manifest = &store->manifest;
  Roster roster = roster_create(holding, store->world);
  bool ok = record_states(store, holding, &roster, &commit->has_segment, error) &&
            (!commit->has_segment || segment_write(commit->draft.segment.text, commit->token,
                                                   manifest, holding, &roster, error));
  roster_destroy(&roster);
  if (store->leader)
    manifest->jobs[manifest->job_count - 1].saved = manifest_now();
  return ok && checkpoint_write(commit->draft.checkpoint.text, manifest, holding, store->world,
                                (LastWords){before_abort, commit}, error);
}

/* The job's work is safe, but more of it would be in vain, or in a place that nobody expects. */
static bool may_go_on(Store *store, Error *error) {
  Error cause;
  if (!segment_watch_check(&store->watch, store->pin.path.text, &store->manifest, &cause))
    return check_own(store, error) &&
           fail(error, STATUS_FAILED, "%s. The job has saved its work and ends. %s", cause.message,
                REPAIR_ADVICE);
  if (pin_has_moved(&store->pin))
    return fail(error, STATUS_FAILED,
                "the run directory %s was moved to %s. The job has saved its work there and ends; "
                "set run.output to that place to continue.",
                store->name.text, pin_place(&store->pin).text);
  return true;
}

static bool make_series(const Store *store, Error *error) {
  return files_make_directory(path_join(store->pin.path.text, SERIES_DIRECTORY).text, error);
}

bool store_commit(Store *store, const Holding *holding, Error *error) {
  /* Names of their own keep these files from the ranks of a killed job that are still writing. */
  Commit commit = {store, .token = store->leader ? directory_token(&store->pin) : 0};
  MPI_Bcast(&commit.token, 1, MPI_UINT64_T, 0, store->world);
  commit.draft = directory_draft(&store->pin, commit.token);
  Error cause = {0};
  bool leader = store->leader;
  if (!agree(!leader || (check_own(store, &cause) && make_series(store, &cause)), store->world,
             &cause) ||
      !write_draft(&commit, holding, &cause) ||
      !agree(!leader || store_install(store, &commit.draft, commit.has_segment, &cause),
             store->world, &cause)) {
    bool intact = leader && has_checkpoint(store) &&
                  directory_mark(&store->pin, CHECKPOINT_NAME, NULL).stamp == store->stamp;
    if (leader) {
      (void)check_own(store, &cause); /* if that fails now, it is the true cause */
      give_up(&commit, &cause, intact, error);
    }
    return agree(!leader, store->world, error);
  }
  store->current_is_sound = true;
  for (int i = 0; i < holding->count; i++)
    state_forget_bins(holding->states[i]);
  return agree(!leader || may_go_on(store, error), store->world, error) ||
         store_explain(store, error);
}

bool store_put_summary(Store *store, const char *json, Error *error) {
  const char *directory = store->pin.path.text;
  Error cause;
  bool ok =
      check_own(store, &cause) &&
      (identity_of_summary(path_join(directory, SUMMARY_NAME).text) == store->manifest.identity ||
       directory_set_aside(&store->pin, SUMMARY_NAME, &store->notice, &cause)) &&
      files_replace(directory, SUMMARY_NAME, json, strlen(json), &cause);
  if (ok)
    return true;
  fail(error, STATUS_FAILED, "the summary was not stored: %s.", cause.message);
  return store_explain(store, error);
}
