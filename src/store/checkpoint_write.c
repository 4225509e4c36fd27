/* A checkpoint is written in two stages. Rank 0 lays the whole file out, writes the manifest and
 * reserves the disk space. Then all ranks fill in the large datasets. So the collective stage
 * adds none of HDF5's structures, where a failure on one rank would hang the others. */
#include "checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "tiling.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

static uint64_t array_checksum(const Manifest *manifest, const State *state, int array) {
  enum { STRETCH = 512 };
  double numbers[STRETCH];
  int64_t size = manifest_array(manifest, array).shape[1];
  uint64_t checksum = 0;
  for (int64_t first = 0; first < size; first += STRETCH) {
    int64_t count = min_int64(STRETCH, size - first);
    manifest_export(manifest, state, array, first, count, numbers);
    checksum += hdf_checksum(numbers, state->replica * size + first, count);
  }
  return checksum;
}

static void array_checksums(const Manifest *manifest, const Holding *holding, MPI_Comm world,
                            uint64_t checksums[MAX_ARRAYS]) {
  for (int array = 0; array < MAX_ARRAYS; array++) {
    checksums[array] = 0;
    for (int i = 0; i < holding->count; i++) {
      const State *state = holding->states[i];
      if (state->coordinator)
        checksums[array] += array_checksum(manifest, state, array);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, checksums, MAX_ARRAYS, MPI_UINT64_T, MPI_SUM, world);
}

static void declare(HdfFile *file, const char *path, const Manifest *manifest,
                    const uint64_t checksums[MAX_ARRAYS]) {
  hdf_create(file, path, manifest->identity);
  manifest_write(file, manifest);
  for (int array = 0; array < MAX_ARRAYS; array++) {
    Dataset dataset = manifest_array(manifest, array);
    if (manifest_has_array(manifest, array))
      hdf_declare(file, &dataset, &checksums[array]);
  }
  Dataset field = manifest_field(manifest);
  hdf_declare(file, &field, NULL);
}

static bool lay_out(const char *path, const Manifest *manifest,
                    const uint64_t checksums[MAX_ARRAYS], Error *error) {
  HdfFile file;
  declare(&file, path, manifest, checksums);
  return hdf_close(&file, error) && files_reserve(path, error);
}

/* A dataset with a leading replica index, to which each rank gives chunks of its states. */
typedef struct {
  const Manifest *manifest;
  Dataset dataset;
  bool is_field;
  int array;
  int64_t chunks;   /* of one state on this rank */
  int64_t capacity; /* the words of its largest chunk */
} Content;

static Content field_content(const Manifest *manifest, const Holding *holding) {
  Content content = {.dataset = manifest_field(manifest), .is_field = true};
  if (holding->count > 0) {
    const State *state = holding->states[0];
    content.chunks = state->format->chunk_count(state->field);
    content.capacity = state->format->chunk_capacity(state->field);
  }
  return content;
}

static Content array_content(const Manifest *manifest, const Holding *holding, int array) {
  Content content = {
      .manifest = manifest, .dataset = manifest_array(manifest, array), .array = array};
  int64_t size = content.dataset.shape[1];
  if (holding->count > 0 && holding->states[0]->coordinator) {
    content.chunks = (size + HDF_BUFFER_WORDS - 1) / HDF_BUFFER_WORDS;
    content.capacity = min_int64(size, HDF_BUFFER_WORDS);
  }
  return content;
}

/* Copies one chunk of a state, and returns its box. */
static Part export_chunk(const Content *content, const State *state, MPI_Comm team, int64_t index,
                         uint64_t *words) {
  Part part = {.offset = {state->replica}, .count = {1}};
  if (content->is_field) {
    FieldChunk chunk = state->format->chunk_export(state->field, team, index, words);
    memcpy(part.offset + 1, chunk.offset, sizeof chunk.offset);
    memcpy(part.count + 1, chunk.count, sizeof chunk.count);
  } else {
    part.offset[1] = index * HDF_BUFFER_WORDS;
    int64_t left = content->dataset.shape[1] - part.offset[1];
    part.count[1] = min_int64(left, HDF_BUFFER_WORDS);
    manifest_export(content->manifest, state, content->array, part.offset[1], part.count[1],
                    (double *)words);
  }
  return part;
}

/* States of evenly spaced replicas that share each write, as thousands of tiny ones must. */
typedef struct {
  int first, count, step;
} Batch;

static Batch batch_from(const Holding *holding, int first, int64_t limit) {
  Batch batch = {first, first < holding->count, 1};
  for (int next = first + 1; next < holding->count && batch.count < limit; next++) {
    int step = holding->states[next]->replica - holding->states[next - 1]->replica;
    if (step < 1 || (batch.count > 1 && step != batch.step))
      break;
    batch.step = step;
    batch.count++;
  }
  return batch;
}

static Part export_batch(const Content *content, const Holding *holding, Batch batch, int64_t index,
                         uint64_t *words) {
  if (batch.count == 0 || index >= content->chunks)
    return (Part){0};
  State *const *states = holding->states + batch.first;
  Part part = export_chunk(content, states[0], holding->team, index, words);
  int64_t volume = hdf_part_volume(&content->dataset, &part);
  for (int i = 1; i < batch.count; i++)
    export_chunk(content, states[i], holding->team, index, words + i * volume);
  part.count[0] = batch.count;
  part.step = batch.step;
  return part;
}

static int64_t largest(int64_t value, MPI_Comm world) {
  MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_INT64_T, MPI_MAX, world);
  return value;
}

static bool write_content(HdfFile *file, const Content *content, const Holding *holding,
                          MPI_Comm world, Error *error) {
  int64_t chunks = largest(content->chunks, world), capacity = largest(content->capacity, world);
  if (capacity == 0)
    return true;
  int64_t limit = capacity < HDF_BUFFER_WORDS ? HDF_BUFFER_WORDS / capacity : 1;
  uint64_t *words = allocate((size_t)(capacity * min_int64(limit, holding->count)), sizeof *words);
  hdf_select(file, &content->dataset);
  bool ok = agree(hdf_ok(file, error), world, error);
  for (Batch batch = batch_from(holding, 0, limit); ok && largest(batch.count, world) > 0;
       batch = batch_from(holding, batch.first + batch.count, limit))
    for (int64_t index = 0; index < chunks && ok; index++) {
      Part part = export_batch(content, holding, batch, index, words);
      hdf_write_part(file, &content->dataset, &part, words);
      ok = agree(hdf_ok(file, error), world, error);
      if (ok)
        watchdog_calm();
    }
  free(words);
  return ok;
}

static bool fill(const char *path, const Manifest *manifest, const Holding *holding, MPI_Comm world,
                 LastWords last_words, Error *error) {
  HdfFile file;
  watchdog_start(world, last_words);
  hdf_open_collective(&file, path, world);
  Content content = field_content(manifest, holding);
  bool ok = write_content(&file, &content, holding, world, error);
  for (int array = 0; array < MAX_ARRAYS && ok; array++) {
    content = array_content(manifest, holding, array);
    ok = content.dataset.shape[1] == 0 || write_content(&file, &content, holding, world, error);
  }
  Error later = {0};
  bool closed = hdf_close(&file, ok ? error : &later);
  ok = agree(ok && closed, world, error);
  watchdog_stop();
  return ok || hdf_not_as_written(error);
}

/* The checksums in the file were taken from the states in memory, so they are the comparison. */
static bool read_back(const char *path, MPI_Comm world, Error *error) {
  Checkpoint checkpoint;
  if (checkpoint_open(&checkpoint, path, NULL, world, error) != FAULT_NONE)
    return hdf_not_as_written(error);
  checkpoint_close(&checkpoint);
  return true;
}

bool checkpoint_write(const char *path, const Manifest *manifest, const Holding *holding,
                      MPI_Comm world, LastWords last_words, Error *error) {
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  uint64_t checksums[MAX_ARRAYS];
  array_checksums(manifest, holding, world, checksums);
  /* Every rank syncs, because each node has its own cache. */
  return agree(rank != 0 || lay_out(path, manifest, checksums, error), world, error) &&
         fill(path, manifest, holding, world, last_words, error) && read_back(path, world, error) &&
         agree(files_sync(path, error), world, error);
}

static void copy_dataset(HdfFile *from, HdfFile *to, Dataset dataset) {
  Tiling tiling = tiling_make(dataset);
  uint64_t *words = allocate(HDF_BUFFER_WORDS, sizeof *words);
  for (int64_t index = 0; index < tiling.count; index++) {
    Part part = tile_at(&tiling, index);
    hdf_read_part(from, &dataset, &part, words);
    hdf_write_part(to, &dataset, &part, words);
  }
  free(words);
}

bool checkpoint_copy(Checkpoint *checkpoint, const char *path, Error *error) {
  const Manifest *manifest = &checkpoint->manifest;
  uint64_t checksums[MAX_ARRAYS] = {0};
  for (int array = 0; array < MAX_ARRAYS; array++)
    if (manifest_has_array(manifest, array))
      checksums[array] =
          hdf_stored_checksum(&checkpoint->file, manifest_array(manifest, array).name);
  HdfFile file;
  declare(&file, path, manifest, checksums);
  copy_dataset(&checkpoint->file, &file, manifest_field(manifest));
  for (int array = 0; array < MAX_ARRAYS; array++)
    copy_dataset(&checkpoint->file, &file, manifest_array(manifest, array));
  return hdf_close(&file, error) && hdf_ok(&checkpoint->file, error) &&
         read_back(path, MPI_COMM_SELF, error) && files_sync(path, error);
}
