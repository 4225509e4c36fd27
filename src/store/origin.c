#include "z2surf/store/origin.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "checkpoint.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/units.h"

struct Origin {
  MPI_Comm world;
  Checkpoint checkpoint;
  Lines *lines; /* by replica */
};

static bool blame_start(const Settings *settings, Error *error) {
  Error cause = *error;
  return settings_fail(settings, SETTING_START, error, "is neither \"cold\" nor \"hot\", and %s",
                       cause.message);
}

static bool accept(Settings *settings, const Model *theirs, uint64_t checksum, Error *error) {
  Model *ours = &settings->model;
  Text own = units_extent(ours->geometry.extent, ours->geometry.dimension);
  Text other = units_extent(theirs->geometry.extent, theirs->geometry.dimension);
  if (strcmp(own.text, other.text) != 0)
    return settings_fail(settings, SETTING_START, error,
                         "the run in %s is on %s, and this one on %s; the extents must be equal",
                         settings->start, other.text, own.text);
  if (ours->start_checksum && ours->start_checksum != checksum)
    return settings_fail(settings, SETTING_START, error,
                         "the run in %s has the state checksum %016" PRIx64
                         ", but this run's replicas start from %016" PRIx64
                         ". Restore it, or start a new run without run.start_checksum",
                         settings->start, checksum, ours->start_checksum);
  ours->start_checksum = checksum;
  return true;
}

bool origin_check(Settings *settings, Error *error) {
  StoredRun run;
  if (!stored_run_read(settings->start, &run, error))
    return blame_start(settings, error);
  bool ok = accept(settings, &run.settings.model, run.state_checksum, error);
  stored_run_destroy(&run);
  return ok;
}

static Fault try_checkpoint(void *context, const char *path, uint64_t *identity, Error *error) {
  Origin *origin = context;
  return checkpoint_open(&origin->checkpoint, path, identity, origin->world, error);
}

Origin *origin_open(Settings *settings, MPI_Comm world, Error *error) {
  Origin *origin = allocate(1, sizeof *origin);
  origin->world = world;
  Error passed_over = {0};
  if (!agree(stored_run_require(settings->start, error), world, error) ||
      !manifest_choose(settings->start, try_checkpoint, origin, &passed_over, error)) {
    free(origin);
    blame_start(settings, error);
    return NULL;
  }
  const Manifest *manifest = &origin->checkpoint.manifest;
  int replicas = manifest->settings.replicas;
  origin->lines = allocate((size_t)replicas, sizeof(Lines));
  for (int r = 0; manifest->replicas && r < replicas; r++)
    origin->lines[r] = manifest_lines(&manifest->replicas[r]);
  uint64_t checksum = manifest->replicas ? manifest_state_checksum(manifest) : 0;
  MPI_Bcast(origin->lines, replicas * (int)sizeof(Lines), MPI_BYTE, 0, world);
  MPI_Bcast(&checksum, 1, MPI_UINT64_T, 0, world);
  if (accept(settings, &manifest->settings.model, checksum, error))
    return origin;
  Error ignored;
  origin_close(origin, world, &ignored);
  return NULL;
}

typedef struct {
  StoredField field; /* first, so that a pointer to one is a pointer to the other */
  Checkpoint *checkpoint;
  int replica;
} Source;

static void read_chunk(const StoredField *stored, const FieldChunk *chunk, uint64_t *words) {
  const Source *source = (const Source *)stored;
  checkpoint_read_chunk(source->checkpoint, source->replica, chunk, words);
}

void origin_load(Origin *origin, const Model *model, State *state) {
  const Manifest *manifest = &origin->checkpoint.manifest;
  int replica = state->replica % manifest->settings.replicas;
  Source source = {
      {&manifest->settings.model, manifest->schema.format, origin->lines[replica], read_chunk},
      &origin->checkpoint,
      replica};
  state->format->start_from(model, &source.field, state);
}

bool origin_close(Origin *origin, MPI_Comm world, Error *error) {
  bool ok = agree(hdf_ok(&origin->checkpoint.file, error), world, error);
  checkpoint_close(&origin->checkpoint);
  free(origin->lines);
  free(origin);
  return ok;
}
