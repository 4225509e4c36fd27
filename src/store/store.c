/* Opening a run directory, and starting a job there. commit.c writes its checkpoints. */
#include "store_private.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "roster.h"
#include "segment.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/version.h"
#include "z2surf/chain/chain.h"

void store_prepare(void) {
  hdf_prepare();
  /* A limit on file sizes should fail the write, not end the process. */
  (void)signal(SIGXFSZ, SIG_IGN);
}

Store *store_create(const char *directory, MPI_Comm world) {
  Store *store = allocate(1, sizeof *store);
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  store->world = world;
  store->leader = rank == 0;
  (void)snprintf(store->name.text, sizeof store->name.text, "%s", directory);
  return store;
}

bool store_lock(Store *store, Error *error) {
  if (!pin_open(&store->pin, store->name.text, error) ||
      !lock_acquire(&store->lock, &store->pin, error))
    return false;
  store->stamp = directory_mark(&store->pin, CHECKPOINT_NAME, NULL).stamp;
  return true;
}

static bool reach_probe(Store *store, uint64_t token, Error *error) {
  int descriptor = -1;
  if (pin_open(&store->pin, store->name.text, error))
    descriptor = open(path_temporary(store->pin.path.text, PROBE_STEM, token).text, O_RDWR);
  if (descriptor >= 0)
    return close(descriptor) == 0;
  int number = errno, rank = 0;
  char host[RECORD_TEXT_SIZE] = "";
  MPI_Comm_rank(store->world, &rank);
  (void)gethostname(host, sizeof host - 1);
  if (number != ENOENT)
    return fail(error, STATUS_FAILED, "rank %d on %s cannot write in %s: %s", rank, host,
                store->name.text, strerror(number));
  return fail(error, STATUS_FAILED,
              "rank %d on %s does not see the directory %s of rank 0. run.output must be on a file "
              "system that all nodes share, and lead there from each rank's working directory.",
              rank, host, store->name.text);
}

/* Lets all ranks pin the leader's directory. A new file there shows that it is the same one. */
static bool share_directory(Store *store, Error *error) {
  uint64_t token = files_token();
  MPI_Bcast(&token, 1, MPI_UINT64_T, 0, store->world);
  Path probe = path_temporary(store->pin.path.text, PROBE_STEM, token);
  bool ok = agree(!store->leader || files_create(store->pin.path.text, probe.text, 0, error),
                  store->world, error) &&
            agree(store->leader || reach_probe(store, token, error), store->world, error);
  if (store->leader)
    (void)unlink(probe.text);
  return ok;
}

static Fault try_checkpoint(void *context, const char *path, uint64_t *identity, Error *error) {
  Store *store = context;
  Fault fault = checkpoint_open(&store->stored, path, identity, store->world, error);
  if (fault != FAULT_NONE)
    return fault;
  if (store->leader)
    fault = segments_read(store->pin.path.text, &store->stored.manifest, NULL, error);
  MPI_Bcast(&fault, sizeof fault, MPI_BYTE, 0, store->world);
  if (!agree(!store->leader || fault == FAULT_NONE, store->world, error))
    checkpoint_close(&store->stored);
  return fault;
}

static bool survey(Store *store, Error *error) {
  const char *directory = store->name.text;
  if (stored_run_exists(directory) || path_exists(path_join(directory, LOCK_NAME).text)) {
    if (!store_lock(store, error))
      return false;
    directory = store->pin.path.text;
    store->resumed = stored_run_exists(directory);
  }
  return store->resumed || directory_check_unused(directory, error);
}

static bool find_run(Store *store, Error *error) {
  if (!agree(!store->leader || survey(store, error), store->world, error))
    return false;
  MPI_Bcast(&store->resumed, 1, MPI_C_BOOL, 0, store->world);
  if (!store->resumed)
    return true;
  if (!share_directory(store, error) ||
      !manifest_choose(store->pin.path.text, try_checkpoint, store, &store->notice, error))
    return false;
  store->loading = true;
  store->stored_settings = store->stored.manifest.settings;
  store->current_is_sound = !store->notice.message[0];
  const char *unknown = NULL;
  for (Table table = 0; table < TABLE_COUNT && !unknown; table++)
    unknown = stored_columns_unknown(&store->stored.manifest.stored[table]);
  return !unknown || fail(error, STATUS_FAILED,
                          "the run in %s has the column %.32s, which this program cannot measure. "
                          "Use a newer z2surf.",
                          store->name.text, unknown);
}

Store *store_open(const char *directory, MPI_Comm world, Error *error) {
  Store *store = store_create(directory, world);
  if (find_run(store, error))
    return store;
  store_explain(store, error);
  store_close(store);
  return NULL;
}

const Settings *store_settings(const Store *store) {
  return store->resumed ? &store->stored_settings : NULL;
}

const char *store_path(const Store *store) {
  return store->pin.path.text;
}

uint64_t store_identity(const Store *store) {
  return store->manifest.identity;
}

TargetRecord *store_target(Store *store) {
  return &store->manifest.target;
}

bool store_take_notice(Store *store, Error *notice) {
  *notice = store->notice;
  store->notice = (Error){0};
  store_explain(store, notice);
  return store->leader && notice->message[0];
}

/* Another job may have started here since store_open() found nothing to lock. */
static bool claim_new(Store *store, Error *error) {
  return files_make_directory(store->name.text, error) && store_lock(store, error) &&
         (!stored_run_exists(store->pin.path.text) ||
          fail(error, STATUS_FAILED, "another job has just started a run in %s.",
               store->name.text));
}

static bool claim(Store *store, Error *error) {
  if (!store->lock.held && !claim_new(store, error))
    return false;
  if (!store->lock.enforced)
    notice_add(&store->notice,
               "The file system of %s has no locks. If a second job starts there, this one will "
               "fail at its next checkpoint.",
               store->name.text);
  directory_clean(&store->pin, &store->stored.manifest);
  return directory_prepare(&store->pin, error);
}

static JobRecord job_record(const Grid *grid, const char *kernel, MPI_Comm world) {
  int ranks = 0;
  MPI_Comm_size(world, &ranks);
  JobRecord job = {.ranks = ranks, .started = manifest_now()};
  (void)snprintf(job.version, sizeof job.version, "%s", version_number());
  (void)snprintf(job.commit, sizeof job.commit, "%s", version_commit());
  (void)snprintf(job.kernel, sizeof job.kernel, "%s", kernel);
  (void)gethostname(job.host, sizeof job.host - 1);
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    job.grid[mu] = grid->ranks[mu];
  return job;
}

/* The stored replicas' records, with room for those that the settings add. */
static ReplicaRecord *grown_records(const Manifest *stored, const Settings *settings) {
  ReplicaRecord *records = allocate((size_t)settings->replicas, sizeof *records);
  for (int r = 0; r < stored->settings.replicas && r < settings->replicas; r++)
    records[r] = stored->replicas[r];
  return records;
}

/* Loads the stored replicas, and takes the checkpoint's manifest over. */
static bool load(Store *store, const ReplicaRecord *records, const Holding *holding, Error *error) {
  Roster roster = roster_create(holding, store->world);
  ReplicaRecord *own = allocate((size_t)holding->count, sizeof *own);
  roster_scatter(&roster, records, sizeof *own, own);
  roster_destroy(&roster);
  for (int i = 0; i < holding->count; i++)
    if (holding->states[i]->replica < store->stored_settings.replicas)
      checkpoint_load(&store->stored, own[i], holding->states[i], holding->team);
  free(own);
  store->manifest = store->stored.manifest;
  store->loading = false;
  return agree(hdf_close(&store->stored.file, error), store->world, error);
}

static bool start_job(Store *store, const Settings *settings, const JobRecord *job,
                      const Holding *holding, Error *error) {
  Manifest *manifest = &store->manifest;
  ReplicaRecord *records = store->leader ? grown_records(&store->stored.manifest, settings) : NULL;
  bool ok = !store->resumed || load(store, records, holding, error);
  free(manifest->replicas);
  manifest->replicas = records;
  if (store->resumed && settings_differ(settings, &store->stored_settings))
    manifest->target =
        (TargetRecord){.core_seconds = manifest->target.core_seconds * settings->replicas /
                                       store->stored_settings.replicas};
  manifest->settings = *settings;
  if (!store->resumed) {
    manifest->schema = chain_schema(&settings->model);
    for (Table table = 0; table < TABLE_COUNT; table++)
      manifest->stored[table] = stored_columns_all(&manifest->schema.layout, table);
  }
  if (store->leader) {
    manifest->jobs = reallocate(manifest->jobs, (size_t)manifest->job_count + 1, sizeof *job);
    manifest->jobs[manifest->job_count++] = *job;
    segment_watch_add(&store->watch, store->pin.path.text, manifest);
  }
  return ok;
}

bool store_begin(Store *store, const Settings *settings, const Grid *grid, const char *kernel,
                 const Holding *holding, Error *error) {
  JobRecord job = job_record(grid, kernel, store->world);
  if (!agree(!store->leader || claim(store, error), store->world, error) ||
      (!store->resumed && !share_directory(store, error)) ||
      !start_job(store, settings, &job, holding, error))
    return store_explain(store, error);
  /* A sound checkpoint.h5 comes before any segment, so segments without one are never ours. */
  return store->current_is_sound || store_commit(store, holding, error);
}

static bool has_room(const Store *store, Error *error) {
  const char *directory = store->pin.path.text;
  struct stat current;
  if (stat(path_join(directory, CHECKPOINT_NAME).text, &current) != 0)
    return true;
  Path probe = path_temporary(directory, PROBE_STEM, files_token());
  Error cause;
  bool ok = files_create(directory, probe.text, current.st_size, &cause);
  (void)unlink(probe.text);
  int64_t bin_bytes = store->manifest.stored[TABLE_FINE].count * (int64_t)sizeof(double);
  ok = ok && directory_probe_series(&store->pin, bin_bytes, &cause);
  return ok ||
         fail(error, STATUS_FAILED, "there is no room for the next checkpoint: %s.", cause.message);
}

bool store_check_room(Store *store, Error *error) {
  return agree(!store->leader || has_room(store, error), store->world, error) ||
         store_explain(store, error);
}

void store_close(Store *store) {
  if (!store)
    return;
  if (store->loading)
    checkpoint_close(&store->stored);
  manifest_destroy(&store->manifest);
  segment_watch_destroy(&store->watch);
  lock_release(&store->lock);
  pin_close(&store->pin);
  free(store);
}
