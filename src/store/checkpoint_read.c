/* Checking a checkpoint, with the work shared among the ranks, and loading states from it. */
#include "checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"
#include "z2surf/lattice/field_chunk.h"

/* Cuts a dataset into contiguous tiles of at most HDF_BUFFER_WORDS. A tile is one entry deep
 * before `axis`, up to `depth` entries along it, and whole after it. */
typedef struct {
  Dataset dataset;
  int axis;
  int64_t depth, tiles_along, count;
  int64_t entry; /* the words of one entry along the axis */
} Tiling;

static Tiling tiling_make(Dataset dataset) {
  Tiling tiling = {.dataset = dataset, .axis = dataset.rank - 1, .entry = 1};
  while (tiling.axis > 0 && tiling.entry * dataset.shape[tiling.axis] <= HDF_BUFFER_WORDS)
    tiling.entry *= dataset.shape[tiling.axis--];
  if (tiling.entry == 0)
    return tiling;
  int64_t length = dataset.shape[tiling.axis];
  tiling.depth = min_int64(HDF_BUFFER_WORDS / tiling.entry, length);
  tiling.count = tiling.tiles_along = (length + tiling.depth - 1) / tiling.depth;
  for (int axis = 0; axis < tiling.axis; axis++)
    tiling.count *= dataset.shape[axis];
  return tiling;
}

static Part tile_at(const Tiling *tiling, int64_t index) {
  const int64_t *shape = tiling->dataset.shape;
  Part part = {0};
  memcpy(part.count, shape, sizeof part.count);
  part.offset[tiling->axis] = index % tiling->tiles_along * tiling->depth;
  int64_t left = shape[tiling->axis] - part.offset[tiling->axis];
  part.count[tiling->axis] = min_int64(left, tiling->depth);
  index /= tiling->tiles_along;
  for (int axis = tiling->axis - 1; axis >= 0; axis--) {
    part.offset[axis] = index % shape[axis];
    part.count[axis] = 1;
    index /= shape[axis];
  }
  return part;
}

/* This rank's share of the tiles, and a buffer for one. */
typedef struct {
  int rank, ranks;
  uint64_t *words;
} Share;

static uint64_t sum_array(Checkpoint *checkpoint, StateArray array, const Share *share) {
  Tiling tiling = tiling_make(manifest_array(&checkpoint->manifest, array));
  uint64_t sum = 0;
  for (int64_t index = share->rank; index < tiling.count; index += share->ranks) {
    Part part = tile_at(&tiling, index);
    hdf_read_part(&checkpoint->file, &tiling.dataset, &part, share->words);
    sum += hdf_checksum(share->words, part.offset[0] * tiling.dataset.shape[1] + part.offset[1],
                        hdf_part_volume(&tiling.dataset, &part));
  }
  return sum;
}

static void sum_fields(Checkpoint *checkpoint, const Share *share, uint64_t *sums) {
  const Model *model = &checkpoint->manifest.settings.model;
  Packing packing = model_packing(model);
  Block whole = block_make(&model->geometry, &packing, &(Grid){{1, 1, 1, 1}}, 0);
  Tiling tiling = tiling_make(manifest_field(&checkpoint->manifest));
  for (int64_t index = share->rank; index < tiling.count; index += share->ranks) {
    Part part = tile_at(&tiling, index);
    hdf_read_part(&checkpoint->file, &tiling.dataset, &part, share->words);
    FieldChunk chunk;
    memcpy(chunk.offset, part.offset + 1, sizeof chunk.offset);
    memcpy(chunk.count, part.count + 1, sizeof chunk.count);
    int64_t volume = hdf_part_volume(&tiling.dataset, &part) / part.count[0];
    for (int64_t i = 0; i < part.count[0]; i++)
      sums[part.offset[0] + i] += chunk_checksum(&whole, &chunk, share->words + i * volume);
  }
}

static void expect_field(Checkpoint *checkpoint, int replica, uint64_t checksum) {
  if (checksum != checkpoint->manifest.replicas[replica].field_checksum)
    hdf_reject(&checkpoint->file, "the checksum of the field of replica %d is wrong", replica);
}

static bool check_large_datasets(Checkpoint *checkpoint, MPI_Comm world, Error *error) {
  int replicas = checkpoint->manifest.settings.replicas;
  Share share = {.words = allocate(HDF_BUFFER_WORDS, sizeof(uint64_t))};
  MPI_Comm_rank(world, &share.rank);
  MPI_Comm_size(world, &share.ranks);
  uint64_t *sums = allocate((size_t)replicas + ARRAY_COUNT, sizeof *sums);
  sum_fields(checkpoint, &share, sums + ARRAY_COUNT);
  for (StateArray array = 0; array < ARRAY_COUNT; array++)
    sums[array] = sum_array(checkpoint, array, &share);
  bool readable = agree(hdf_ok(&checkpoint->file, error), world, error);
  MPI_Allreduce(MPI_IN_PLACE, sums, replicas + ARRAY_COUNT, MPI_UINT64_T, MPI_SUM, world);
  for (int r = 0; r < replicas; r++)
    expect_field(checkpoint, r, sums[ARRAY_COUNT + r]);
  for (StateArray array = 0; array < ARRAY_COUNT; array++) {
    Dataset dataset = manifest_array(&checkpoint->manifest, array);
    if (state_array_is_stored(&checkpoint->manifest.columns, array))
      hdf_expect(&checkpoint->file, &dataset, sums[array]);
  }
  free(sums);
  free(share.words);
  return readable && agree(hdf_ok(&checkpoint->file, error), world, error);
}

static bool is_same_everywhere(uint64_t value, MPI_Comm world) {
  uint64_t bits[2] = {value, ~value};
  MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, world);
  return (bits[0] & bits[1]) == 0;
}

/* A running job may replace the file while the ranks open it. */
static bool open_together(Checkpoint *checkpoint, const char *path, MPI_Comm world, Error *error) {
  enum { ATTEMPTS = 20 };
  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    hdf_open(&checkpoint->file, path);
    manifest_read(&checkpoint->file, &checkpoint->manifest);
    MPI_Allreduce(&checkpoint->file.format, &checkpoint->format, 1, MPI_INT, MPI_MAX, world);
    if (!agree(hdf_ok(&checkpoint->file, error), world, error))
      return false;
    if (is_same_everywhere(checkpoint->file.digest, world))
      return true;
    checkpoint_close(checkpoint);
  }
  return fail(error, STATUS_FAILED, "the ranks see different files at %s", path);
}

bool checkpoint_open(Checkpoint *checkpoint, const char *path, MPI_Comm world, Error *error) {
  if (open_together(checkpoint, path, world, error) &&
      check_large_datasets(checkpoint, world, error))
    return true;
  checkpoint_close(checkpoint);
  return false;
}

static void load_field(Checkpoint *checkpoint, State *state) {
  const Block *block = state->field.block;
  Dataset dataset = manifest_field(&checkpoint->manifest);
  uint64_t *words = allocate((size_t)chunk_capacity(block), sizeof *words);
  for (int64_t index = 0; index < chunk_count(block); index++) {
    FieldChunk chunk = chunk_needed(block, index);
    Part part = {.offset = {state->replica}, .count = {1}};
    memcpy(part.offset + 1, chunk.offset, sizeof chunk.offset);
    memcpy(part.count + 1, chunk.count, sizeof chunk.count);
    hdf_read_part(&checkpoint->file, &dataset, &part, words);
    chunk_import(&state->field, index, words);
  }
  free(words);
}

static void load_array(Checkpoint *checkpoint, State *state, StateArray array) {
  Dataset dataset = manifest_array(&checkpoint->manifest, array);
  Part part = {.offset = {state->replica}, .count = {1, dataset.shape[1]}};
  if (state_array_is_by_column(array)) {
    double *packed = allocate((size_t)dataset.shape[1], sizeof *packed);
    hdf_read_part(&checkpoint->file, &dataset, &part, packed);
    stored_columns_unpack(&checkpoint->manifest.stored, packed, state->arrays[array]);
    free(packed);
  } else if (dataset.shape[1] > 0) {
    hdf_read_part(&checkpoint->file, &dataset, &part, state->arrays[array]);
  }
}

void checkpoint_load(Checkpoint *checkpoint, State *state, MPI_Comm team) {
  const ReplicaRecord *record = &checkpoint->manifest.replicas[state->replica];
  state->round = record->round;
  state->lines = manifest_lines(record);
  state->vacuum_sector = (unsigned)record->vacuum_sector;
  state->homeward = record->homeward != 0;
  load_field(checkpoint, state);
  expect_field(checkpoint, state->replica, chunk_field_checksum(&state->field, team));
  for (StateArray array = 0; array < ARRAY_COUNT && state->coordinator; array++)
    load_array(checkpoint, state, array);
}

void checkpoint_close(Checkpoint *checkpoint) {
  Error ignored;
  hdf_close(&checkpoint->file, &ignored);
  manifest_destroy(&checkpoint->manifest);
}
