#include "z2surf/manifest.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/memory.h"
#include "z2surf/piece.h"

enum { COLUMN_NAME_SIZE = 32, WORD = sizeof(uint64_t) };

/* A member of a record. A table of records is stored as one dataset for each member. */
typedef struct {
  const char *name;
  size_t offset, size;
  HdfKind kind;
} Member;

#define MEMBER(group, Record, member, kind)                                                        \
  { group "/" #member, offsetof(Record, member), sizeof(((Record *)0)->member), kind }

static const Member replica_members[] = {
    MEMBER("replicas", ReplicaRecord, round, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, iterations, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, bins, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, direction, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, u, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, v, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, sector, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, vacuum_sector, HDF_INTEGER),
    MEMBER("replicas", ReplicaRecord, field_checksum, HDF_WORD),
    {0}};

static const Member segment_members[] = {MEMBER("segments", SegmentRecord, file, HDF_TEXT),
                                         MEMBER("segments", SegmentRecord, checksum, HDF_WORD),
                                         {0}};

static const Member job_members[] = {MEMBER("jobs", JobRecord, version, HDF_TEXT),
                                     MEMBER("jobs", JobRecord, commit, HDF_TEXT),
                                     MEMBER("jobs", JobRecord, host, HDF_TEXT),
                                     MEMBER("jobs", JobRecord, kernel, HDF_TEXT),
                                     MEMBER("jobs", JobRecord, ranks, HDF_INTEGER),
                                     MEMBER("jobs", JobRecord, grid, HDF_INTEGER),
                                     MEMBER("jobs", JobRecord, started, HDF_REAL),
                                     MEMBER("jobs", JobRecord, saved, HDF_REAL),
                                     {0}};

/* Writes a table or reads it, as the file was opened. Arrays of numbers go by direction. */
static void move_table(HdfFile *file, const Member *members, void *records, size_t record_size,
                       int64_t count, int dimension) {
  for (const Member *member = members; member->name; member++) {
    bool by_direction = member->kind != HDF_TEXT && member->size > WORD;
    size_t size = by_direction ? (size_t)dimension * WORD : member->size;
    Dataset dataset = {
        .kind = member->kind, .rank = 1 + by_direction, .shape = {count, dimension}, .width = size};
    (void)snprintf(dataset.name, sizeof dataset.name, "%s", member->name);
    char *column = allocate((size_t)count, size), *first = (char *)records + member->offset;
    if (file->writing) {
      for (size_t i = 0; i < (size_t)count; i++)
        memcpy(column + i * size, first + i * record_size, size);
      hdf_put(file, &dataset, column);
    } else {
      hdf_get(file, &dataset, column);
      for (size_t i = 0; i < (size_t)count; i++) /* a string keeps the record's final zero */
        memcpy(first + i * record_size, column + i * size, size - (member->kind == HDF_TEXT));
    }
    free(column);
  }
}

static void move_tables(HdfFile *file, const Manifest *manifest) {
  int dimension = manifest->settings.model.geometry.dimension;
  move_table(file, replica_members, manifest->replicas, sizeof(ReplicaRecord),
             manifest->settings.replicas, dimension);
  move_table(file, segment_members, manifest->segments, sizeof(SegmentRecord),
             manifest->segment_count, dimension);
  move_table(file, job_members, manifest->jobs, sizeof(JobRecord), manifest->job_count, dimension);
}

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

static void move_layout(HdfFile *file, const Manifest *manifest) {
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

  int count = manifest->columns.count;
  char(*names)[COLUMN_NAME_SIZE] = allocate((size_t)count, sizeof *names);
  for (int column = 0; column < count; column++)
    columns_name(&manifest->columns, column, names[column], sizeof *names);
  move_derived(file, &(Dataset){"columns", HDF_TEXT, 1, {count}, sizeof *names}, names,
               (size_t)count * sizeof *names);
  free(names);
}

static void write_settings(HdfFile *file, const Settings *settings) {
  json_t *json = settings_to_json(settings);
  char *text = json ? json_dumps(json, JSON_INDENT(2)) : NULL;
  if (text)
    hdf_put(file, &(Dataset){.name = "settings", .kind = HDF_TEXT, .width = strlen(text) + 1},
            text);
  else
    hdf_reject(file, "the settings do not convert to JSON");
  free(text);
  json_decref(json);
}

static bool read_settings(HdfFile *file, Settings *settings) {
  size_t size = (size_t)hdf_length(file, "settings");
  char *text = allocate(size + 1, 1);
  hdf_get(file, &(Dataset){.name = "settings", .kind = HDF_TEXT, .width = size}, text);
  json_t *json = json_loads(text, 0, NULL);
  Error error = {0};
  if (!json)
    hdf_reject(file, "/settings is not JSON");
  else if (!settings_from_json(json, settings, &error))
    hdf_reject(file, "%s", error.message);
  json_decref(json);
  free(text);
  return hdf_ok(file, &error);
}

static int64_t measured_iterations(const Settings *settings, int64_t round) {
  int64_t iterations = round / model_rounds_per_iteration(&settings->model);
  return iterations > settings->thermalization ? iterations - settings->thermalization : 0;
}

static bool below(int64_t value, int64_t limit) {
  return value >= 0 && value < limit;
}

static bool is_possible(const Manifest *manifest, const ReplicaRecord *record) {
  const Settings *settings = &manifest->settings;
  const Geometry *geometry = &settings->model.geometry;
  bool possible = below(record->round, MAX_STEPS) &&
                  record->iterations == measured_iterations(settings, record->round) &&
                  record->bins == record->iterations / settings->bin &&
                  below(record->direction, geometry->dimension) &&
                  below(record->sector, manifest->columns.sectors) &&
                  below(record->vacuum_sector, manifest->columns.sectors);
  for (int mu = 0; mu < geometry->dimension; mu++)
    possible = possible && below(record->u[mu], geometry->extent[mu]) &&
               below(record->v[mu], geometry->extent[mu]);
  return possible;
}

void manifest_write(HdfFile *file, const Manifest *manifest) {
  write_settings(file, &manifest->settings);
  move_layout(file, manifest);
  move_tables(file, manifest);
}

void manifest_read(HdfFile *file, Manifest *manifest) {
  *manifest = (Manifest){0};
  if (!read_settings(file, &manifest->settings))
    return;
  manifest->columns = columns_make(&manifest->settings.model);
  manifest->segment_count = hdf_length(file, "segments/checksum");
  manifest->job_count = hdf_length(file, "jobs/ranks");
  manifest->replicas = allocate((size_t)manifest->settings.replicas, sizeof(ReplicaRecord));
  manifest->segments = allocate((size_t)manifest->segment_count, sizeof(SegmentRecord));
  manifest->jobs = allocate((size_t)manifest->job_count, sizeof(JobRecord));
  move_layout(file, manifest);
  move_tables(file, manifest);
  if (manifest->job_count == 0)
    hdf_reject(file, "it records no job");
  for (int r = 0; r < manifest->settings.replicas; r++)
    if (!is_possible(manifest, &manifest->replicas[r]))
      hdf_reject(file, "the record of replica %d does not fit the settings", r);
}

void manifest_destroy(Manifest *manifest) {
  free(manifest->replicas);
  free(manifest->segments);
  free(manifest->jobs);
  *manifest = (Manifest){0};
}

ReplicaRecord manifest_record(const Settings *settings, const State *state,
                              uint64_t field_checksum) {
  ReplicaRecord record = {.round = state->round,
                          .iterations = measured_iterations(settings, state->round),
                          .direction = state->lines.direction,
                          .sector = state->lines.sector,
                          .vacuum_sector = state->vacuum_sector,
                          .field_checksum = field_checksum};
  record.bins = record.iterations / settings->bin;
  for (int mu = 0; mu < MAX_DIMENSION; mu++) {
    record.u[mu] = state->lines.u[mu];
    record.v[mu] = state->lines.v[mu];
  }
  return record;
}

Lines manifest_lines(const ReplicaRecord *record) {
  Lines lines = {.direction = (int)record->direction, .sector = (unsigned)record->sector};
  for (int mu = 0; mu < MAX_DIMENSION; mu++) {
    lines.u[mu] = (int)record->u[mu];
    lines.v[mu] = (int)record->v[mu];
  }
  return lines;
}

Dataset manifest_field(const Manifest *manifest) {
  const Model *model = &manifest->settings.model;
  Dataset dataset = {"field", HDF_WORD, 1 + PIECE_RANK, {manifest->settings.replicas}, 0};
  Packing packing = model_packing(model);
  piece_array_shape(&model->geometry, &packing, dataset.shape + 1);
  return dataset;
}

Dataset manifest_array(const Manifest *manifest, StateArray array) {
  Dataset dataset = {
      .kind = HDF_REAL,
      .rank = 2,
      .shape = {manifest->settings.replicas, state_array_size(&manifest->columns, array)}};
  (void)snprintf(dataset.name, sizeof dataset.name, "replicas/%s", state_array_name(array));
  return dataset;
}

bool manifest_choose(const char *directory, CheckpointAttempt *attempt, void *context,
                     Error *passed_over, Error *error) {
  int format = 0;
  Error newest = {0}, previous = {0};
  if (attempt(context, path_join(directory, CHECKPOINT_NAME).text, &format, &newest))
    return true;
  if (format > RUN_FORMAT)
    return fail(error, STATUS_FAILED, "%s.", newest.message);
  if (attempt(context, path_join(directory, PREVIOUS_CHECKPOINT_NAME).text, &format, &previous)) {
    fail(passed_over, STATUS_FAILED, "%s. Falling back to %s.", newest.message,
         PREVIOUS_CHECKPOINT_NAME);
    return true;
  }
  if (strcmp(newest.message, previous.message) == 0)
    return fail(error, STATUS_FAILED, "%s. Both checkpoints need it; restore it from a backup.",
                newest.message);
  return fail(error, STATUS_FAILED, "no sound checkpoint: %s, and %s.", newest.message,
              previous.message);
}
