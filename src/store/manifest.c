#include "manifest.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "hdf_table.h"
#include "stored_layout.h"
#include "z2surf/base/memory.h"
#include "z2surf/chain/chain.h"

/* Writes what follows from the settings, for other readers' sake, or checks that it is so. */
static void move_derived(HdfFile *file, const Dataset *dataset, const void *data, size_t size) {
  if (file->writing) {
    hdf_put(file, dataset, data);
    return;
  }
  void *stored = allocate(1, size);
  hdf_get(file, dataset, stored);
  if (memcmp(stored, data, size) != 0)
    hdf_reject(file, "/%s does not fit the settings", dataset->name);
  free(stored);
}

static void move_packing(HdfFile *file, const Manifest *manifest) {
  const Model *model = &manifest->settings.model;
  int64_t rounds = model_rounds_per_iteration(model);
  move_derived(file, &(Dataset){.name = "rounds_per_iteration", .kind = HDF_INTEGER}, &rounds,
               sizeof rounds);

  Packing packing = model_packing(model);
  int64_t directions[MAX_DIMENSION];
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    directions[axis] = packing.direction[axis];
  move_derived(file, &(Dataset){"packing", HDF_INTEGER, 1, {MAX_DIMENSION}, 0}, directions,
               sizeof directions);
}

static bool read_settings(HdfFile *file, Settings *settings) {
  json_t *json = hdf_get_json(file, "settings");
  json_t *defaulted = file->format > 1 ? hdf_get_json(file, "defaulted") : NULL;
  char key[SETTINGS_PLACE_SIZE], what[2 * SETTINGS_PLACE_SIZE];
  Error error = {0};
  if (json && settings_json_is_newer(json, key)) {
    (void)snprintf(what, sizeof what, "the setting %s", key);
    hdf_too_new(file, what);
  } else if (json && !settings_from_json(json, defaulted, settings, &error)) {
    hdf_reject(file, "%s", error.message);
  }
  json_decref(defaulted);
  json_decref(json);
  return hdf_ok(file, &error);
}

static bool below(int64_t value, int64_t limit) {
  return value >= 0 && value < limit;
}

static bool is_possible(const Manifest *manifest, const ReplicaRecord *record) {
  const Settings *settings = &manifest->settings;
  const Geometry *geometry = &settings->model.geometry;
  Calendar calendar = manifest_calendar(settings, record->thermalization);
  bool possible =
      below(record->round, MAX_STEPS) && record->thermalization >= settings->thermalization &&
      record->thermalization <= settings->max_thermalization &&
      record->iterations == calendar_measured(&calendar, record->round) &&
      record->bins == calendar_bins(&calendar, record->round) &&
      below(record->lost_bins, record->bins + 1) && below(record->direction, geometry->dimension) &&
      below(record->level, model_levels(&settings->model)) &&
      below(record->link, geometry->dimension) &&
      (record->level == 0 || record->link != record->direction) &&
      below(record->sector, 1 << geometry_planes(geometry)) &&
      below(record->vacuum_sector, 1 << geometry_planes(geometry));
  for (int mu = 0; mu < geometry->dimension; mu++)
    possible = possible && below(record->u[mu], geometry->extent[mu]) &&
               below(record->v[mu], geometry->extent[mu]);
  return possible;
}

int64_t manifest_closed_bins(const ReplicaRecord *record, Table table) {
  return table == TABLE_COARSE ? record->bins >> COARSE_BITS : record->bins;
}

uint64_t manifest_state_checksum(const Manifest *manifest) {
  uint64_t sum = 0;
  for (int r = 0; r < manifest->settings.replicas; r++) {
    Lines lines = manifest_lines(&manifest->replicas[r]);
    sum += state_checksum(r, &lines, manifest->replicas[r].field_checksum);
  }
  return sum;
}

void manifest_write(HdfFile *file, const Manifest *manifest) {
  hdf_put_number(file, "state_checksum", manifest_state_checksum(manifest));
  hdf_put_json(file, "settings", settings_to_json(&manifest->settings));
  hdf_put_json(file, "defaulted", settings_defaulted_to_json(&manifest->settings));
  stored_layout_write(file, manifest);
  move_packing(file, manifest);
  manifest_move_tables(file, manifest);
}

void manifest_read(HdfFile *file, uint64_t *identity, Manifest *manifest) {
  *manifest = (Manifest){.identity = identity_mark(file).identity};
  if (identity && !*identity)
    *identity = manifest->identity;
  if (identity && manifest->identity && *identity != manifest->identity) {
    fail(&file->error, STATUS_FAILED, "%s belongs to another run than %s", file->path.text,
         CHECKPOINT_NAME);
    return;
  }
  if (!read_settings(file, &manifest->settings))
    return;
  manifest->schema = chain_schema(&manifest->settings.model);
  stored_layout_read(file, manifest);
  manifest->segment_count = hdf_length(file, "segments/checksum");
  manifest->job_count = hdf_length(file, "jobs/ranks");
  manifest->replicas = allocate((size_t)manifest->settings.replicas, sizeof(ReplicaRecord));
  manifest->segments = allocate((size_t)manifest->segment_count, sizeof(SegmentRecord));
  manifest->jobs = allocate((size_t)manifest->job_count, sizeof(JobRecord));
  for (int r = 0; r < manifest->settings.replicas; r++)
    manifest->replicas[r].thermalization = manifest->settings.thermalization;
  move_packing(file, manifest);
  manifest_move_tables(file, manifest);
  if (manifest->job_count == 0)
    hdf_reject(file, "it records no job");
  for (int r = 0; r < manifest->settings.replicas; r++)
    if (!is_possible(manifest, &manifest->replicas[r]))
      hdf_reject(file, "the record of replica %d does not fit the settings", r);
}

void manifest_destroy(Manifest *manifest) {
  for (Table table = 0; table < TABLE_COUNT; table++)
    stored_columns_destroy(&manifest->stored[table]);
  free(manifest->replicas);
  free(manifest->segments);
  free(manifest->jobs);
  *manifest = (Manifest){0};
}

Calendar manifest_calendar(const Settings *settings, int64_t thermalization) {
  Calendar calendar = settings_calendar(settings);
  calendar.thermalization = thermalization;
  return calendar;
}

ReplicaRecord manifest_record(const Settings *settings, const State *state,
                              uint64_t field_checksum) {
  Calendar calendar = manifest_calendar(settings, state->thermalization);
  ReplicaRecord record = {.round = state->round,
                          .iterations = calendar_measured(&calendar, state->round),
                          .bins = calendar_bins(&calendar, state->round),
                          .direction = state->lines.direction,
                          .level = state->lines.level,
                          .link = state->lines.link,
                          .homeward = state->homeward,
                          .sector = state->lines.sector,
                          .vacuum_sector = state->vacuum_sector,
                          .field_checksum = field_checksum,
                          .thermalization = state->thermalization,
                          .settling = state->settling};

  for (int mu = 0; mu < MAX_DIMENSION; mu++) {
    record.u[mu] = state->lines.u[mu];
    record.v[mu] = state->lines.v[mu];
  }
  return record;
}

Lines manifest_lines(const ReplicaRecord *record) {
  Lines lines = {.direction = (int)record->direction,
                 .sector = (unsigned)record->sector,
                 .level = (int)record->level,
                 .link = (int)record->link};
  for (int mu = 0; mu < MAX_DIMENSION; mu++) {
    lines.u[mu] = (int)record->u[mu];
    lines.v[mu] = (int)record->v[mu];
  }
  return lines;
}

double manifest_now(void) {
  struct timespec time;
  (void)clock_gettime(CLOCK_REALTIME, &time);
  return (double)time.tv_sec + 1e-9 * (double)time.tv_nsec;
}

Dataset manifest_field(const Manifest *manifest) {
  Dataset dataset = {"field", HDF_WORD, 1 + CHUNK_RANK, {manifest->settings.replicas}, 0};
  memcpy(dataset.shape + 1, manifest->schema.field, sizeof manifest->schema.field);
  return dataset;
}

const StoredColumns *manifest_array_columns(const Manifest *manifest, int array) {
  if (array >= ARRAY_OF_KIND)
    return NULL;
  return &manifest->stored[array == ARRAY_LOG_SCALE ? TABLE_FINE : array - ARRAY_OPEN_BIN];
}

bool manifest_has_array(const Manifest *manifest, int array) {
  return array < ARRAY_OF_KIND ? manifest_array_columns(manifest, array)->count > 0
                               : manifest->schema.arrays[array].name != NULL;
}

Dataset manifest_array(const Manifest *manifest, int array) {
  const StoredColumns *columns = manifest_array_columns(manifest, array);
  ArrayShape shape = manifest->schema.arrays[array];
  Dataset dataset = {.kind = HDF_REAL,
                     .rank = 2,
                     .shape = {manifest->settings.replicas, columns ? columns->count : shape.size}};
  (void)snprintf(dataset.name, sizeof dataset.name, "replicas/%s", shape.name ? shape.name : "");
  return dataset;
}

bool manifest_choose(const char *directory, CheckpointAttempt *attempt, void *context,
                     Error *passed_over, Error *error) {
  uint64_t identity = 0;
  Error newest = {0}, previous = {0};
  Fault first = attempt(context, path_join(directory, CHECKPOINT_NAME).text, &identity, &newest);
  if (first == FAULT_NONE)
    return true;
  if (first == FAULT_CLOSED)
    return fail(error, STATUS_FAILED, "%s.", newest.message);
  Fault second =
      attempt(context, path_join(directory, PREVIOUS_CHECKPOINT_NAME).text, &identity, &previous);
  if (second == FAULT_NONE) {
    notice_add(passed_over, "%s. Falling back to %s.", newest.message, PREVIOUS_CHECKPOINT_NAME);
    return true;
  }
  if (strcmp(newest.message, previous.message) == 0)
    fail(error, STATUS_FAILED, "%s, and both checkpoints need it.", newest.message);
  else
    fail(error, STATUS_FAILED, "no sound checkpoint: %s, and %s.", newest.message,
         previous.message);
  if (first == FAULT_SEGMENT || second == FAULT_SEGMENT)
    notice_add(error, REPAIR_ADVICE);
  return false;
}

void manifest_export(const Manifest *manifest, const State *state, int array, int64_t first,
                     int64_t count, double *numbers) {
  const StoredColumns *columns = manifest_array_columns(manifest, array);
  for (int64_t i = first; i < first + count; i++)
    *numbers++ = state->arrays[array][columns ? columns->in_memory[i] : i];
}
