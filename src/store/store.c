#include "z2surf/store/store.h"

#include <inttypes.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "checkpoint.h"
#include "directory.h"
#include "lock.h"
#include "segment.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/version.h"
#include "z2surf/lattice/field_chunk.h"

struct Store {
  MPI_Comm world;
  bool leader; /* rank 0, which holds the lock and changes the directory */
  Path directory;
  Lock lock;

  bool resumed, loading; /* whether there is a stored run, and whether `stored` is still open */
  Checkpoint stored;
  Settings stored_settings;
  bool keep_current; /* whether checkpoint.h5 is sound, and so may become the previous one */
  Error notice;

  Manifest manifest; /* of the last commit; the same on all ranks */
};

void store_prepare(void) {
  hdf_prepare();
  /* A limit on file sizes should fail the write, not end the process. */
  (void)signal(SIGXFSZ, SIG_IGN);
}

static bool try_checkpoint(void *context, const char *path, int *format, Error *error) {
  Store *store = context;
  bool opened = checkpoint_open(&store->stored, path, store->world, error);
  *format = store->stored.format;
  if (!opened)
    return false;
  bool sound =
      !store->leader || segments_read(store->directory.text, &store->stored.manifest, NULL, error);
  if (agree(sound, store->world, error))
    return true;
  checkpoint_close(&store->stored);
  return false;
}

static bool survey(Store *store, Error *error) {
  const char *directory = store->directory.text;
  bool used = stored_run_exists(directory) || path_exists(path_join(directory, LOCK_NAME).text);
  if (used && !lock_acquire(&store->lock, directory, error))
    return false;
  store->resumed = used && stored_run_exists(directory);
  return store->resumed || directory_check_unused(directory, error);
}

static bool find_run(Store *store, Error *error) {
  if (!agree(!store->leader || survey(store, error), store->world, error))
    return false;
  MPI_Bcast(&store->resumed, 1, MPI_C_BOOL, 0, store->world);
  if (!store->resumed)
    return true;
  if (!manifest_choose(store->directory.text, try_checkpoint, store, &store->notice, error))
    return false;
  store->loading = true;
  store->stored_settings = store->stored.manifest.settings;
  store->keep_current = store->notice.status == STATUS_OK;
  const char *unknown = stored_columns_unknown(&store->stored.manifest.stored);
  return !unknown || fail(error, STATUS_FAILED,
                          "the run in %s has the column %.32s, which this program cannot measure. "
                          "Use a newer z2surf.",
                          store->directory.text, unknown);
}

Store *store_open(const char *directory, MPI_Comm world, Error *error) {
  Store *store = allocate(1, sizeof *store);
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  store->world = world;
  store->leader = rank == 0;
  (void)snprintf(store->directory.text, sizeof store->directory.text, "%s", directory);
  if (find_run(store, error))
    return store;
  store_close(store);
  return NULL;
}

const Settings *store_settings(const Store *store) {
  return store->resumed ? &store->stored_settings : NULL;
}

const char *store_notice(const Store *store) {
  return store->notice.message;
}

/* Another job may have started here since store_open() found nothing to lock. */
static bool claim_new(Store *store, Error *error) {
  const char *directory = store->directory.text;
  return files_make_directory(directory, error) && lock_acquire(&store->lock, directory, error) &&
         (!stored_run_exists(directory) ||
          fail(error, STATUS_FAILED, "another job has just started a run in %s.", directory));
}

static bool claim(Store *store, Error *error) {
  if (!store->lock.held && !claim_new(store, error))
    return false;
  if (!store->lock.enforced) {
    Error earlier = store->notice;
    fail(&store->notice, STATUS_OK,
         "%s%sThe file system of %s has no locks. If a second job starts there, this one will fail "
         "at its next checkpoint.",
         earlier.message, earlier.message[0] ? " " : "", store->directory.text);
  }
  return directory_prepare(store->directory.text, error);
}

static double now(void) {
  struct timespec time;
  (void)clock_gettime(CLOCK_REALTIME, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

static JobRecord job_record(const Grid *grid, const char *kernel, MPI_Comm world) {
  int ranks = 0;
  MPI_Comm_size(world, &ranks);
  JobRecord job = {.ranks = ranks, .started = now()};
  (void)snprintf(job.version, sizeof job.version, "%s", version_number());
  (void)snprintf(job.commit, sizeof job.commit, "%s", version_commit());
  (void)snprintf(job.kernel, sizeof job.kernel, "%s", kernel);
  (void)gethostname(job.host, sizeof job.host - 1);
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    job.grid[mu] = grid->ranks[mu];
  return job;
}

/* Loads the stored replicas, and takes the checkpoint's manifest over. */
static bool load(Store *store, const Holding *holding, Error *error) {
  for (int i = 0; i < holding->count; i++)
    if (holding->states[i]->replica < store->stored_settings.replicas)
      checkpoint_load(&store->stored, holding->states[i], holding->team);
  store->manifest = store->stored.manifest;
  store->loading = false;
  return agree(hdf_close(&store->stored.file, error), store->world, error);
}

static void start_job(Manifest *manifest, const Settings *settings, const JobRecord *job) {
  ReplicaRecord *replicas = allocate((size_t)settings->replicas, sizeof *replicas);
  for (int r = 0; r < manifest->settings.replicas && r < settings->replicas; r++)
    replicas[r] = manifest->replicas[r];
  free(manifest->replicas);
  manifest->replicas = replicas;
  manifest->settings = *settings;
  if (manifest->job_count == 0) {
    manifest->columns = columns_make(&settings->model);
    manifest->stored = stored_columns_all(&manifest->columns);
  }
  manifest->jobs = reallocate(manifest->jobs, (size_t)manifest->job_count + 1, sizeof *job);
  manifest->jobs[manifest->job_count++] = *job;
}

bool store_begin(Store *store, const Settings *settings, const Grid *grid, const char *kernel,
                 const Holding *holding, Error *error) {
  if (!agree(!store->leader || claim(store, error), store->world, error) ||
      (store->loading && !load(store, holding, error)))
    return false;
  JobRecord job = job_record(grid, kernel, store->world);
  start_job(&store->manifest, settings, &job);
  /* A sound checkpoint.h5 comes before any segment, so segments without one are never ours. */
  if (!store->keep_current && !store_commit(store, holding, error))
    return false;
  if (store->leader)
    directory_remove_orphans(store->directory.text, &store->manifest);
  return true;
}

/* Brings the manifest's replicas up to date, and tells whether any has new bins. */
static bool record_states(Store *store, const Holding *holding, bool *new_bins, Error *error) {
  Manifest *manifest = &store->manifest;
  int count = manifest->settings.replicas;
  ReplicaRecord *records = allocate((size_t)count, sizeof *records);
  bool ok = true;
  for (int i = 0; i < holding->count; i++) {
    const State *state = holding->states[i];
    uint64_t checksum = chunk_field_checksum(&state->field, holding->team);
    if (!state->coordinator)
      continue;
    int r = state->replica;
    records[r] = manifest_record(&manifest->settings, state, checksum);
    int64_t held = manifest->replicas[r].bins + state->new_bins;
    if (held != records[r].bins)
      ok = fail(error, STATUS_FAILED, "replica %d has %" PRId64 " bins in place of %" PRId64, r,
                held, records[r].bins);
  }
  MPI_Allreduce(MPI_IN_PLACE, records, count * (int)(sizeof *records / sizeof(uint64_t)),
                MPI_UINT64_T, MPI_SUM, store->world);
  for (int r = 0; r < count; r++)
    *new_bins = *new_bins || records[r].bins > manifest->replicas[r].bins;
  free(manifest->replicas);
  manifest->replicas = records;
  return agree(ok, store->world, error);
}

/* The files of one commit, under their temporary names. */
typedef struct {
  bool has_segment;
  Path segment, checkpoint;
} Draft;

static bool write_draft(Store *store, const Holding *holding, Draft *draft, Error *error) {
  Manifest *manifest = &store->manifest;
  if (!record_states(store, holding, &draft->has_segment, error))
    return false;
  if (draft->has_segment) {
    SegmentRecord record;
    if (!segment_write(draft->segment.text, manifest, holding, store->world, &record, error))
      return false;
    manifest->segments =
        reallocate(manifest->segments, (size_t)manifest->segment_count + 1, sizeof record);
    manifest->segments[manifest->segment_count++] = record;
  }
  manifest->jobs[manifest->job_count - 1].saved = now();
  return checkpoint_write(draft->checkpoint.text, manifest, holding, store->world, error);
}

static bool install(const Store *store, const Draft *draft, Error *error) {
  const char *directory = store->directory.text;
  const Manifest *manifest = &store->manifest;
  return lock_check(&store->lock, error) &&
         (!draft->has_segment ||
          directory_install_segment(directory, draft->segment.text,
                                    &manifest->segments[manifest->segment_count - 1], error)) &&
         directory_install_checkpoint(directory, draft->checkpoint.text, store->keep_current,
                                      error);
}

bool store_commit(Store *store, const Holding *holding, Error *error) {
  /* Names of their own keep these files from the ranks of a killed job that are still writing. */
  Draft draft = {.segment = path_temporary(store->directory.text, "segment"),
                 .checkpoint = path_temporary(store->directory.text, "checkpoint")};
  MPI_Bcast(&draft, sizeof draft, MPI_BYTE, 0, store->world);
  if (write_draft(store, holding, &draft, error) &&
      agree(!store->leader || install(store, &draft, error), store->world, error)) {
    store->keep_current = true;
    for (int i = 0; i < holding->count; i++)
      holding->states[i]->new_bins = 0;
    return true;
  }
  if (store->leader) {
    (void)unlink(draft.segment.text);
    (void)unlink(draft.checkpoint.text);
  }
  Error cause = *error;
  return fail(error, STATUS_FAILED, "the checkpoint failed: %s.%s", cause.message,
              store->resumed || store->keep_current ? " The last good one is intact." : "");
}

void store_close(Store *store) {
  if (!store)
    return;
  if (store->loading)
    checkpoint_close(&store->stored);
  manifest_destroy(&store->manifest);
  lock_release(&store->lock);
  free(store);
}
