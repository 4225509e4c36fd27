/* Checking a checkpoint, with the work shared among the ranks, and loading states from it. */
#include "checkpoint.h"

#include <stdlib.h>
#include <string.h>

#include "tiling.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"
#include "z2surf/chain/chain.h"

/* This rank's share of the tiles, and a buffer for one. */
typedef struct {
  int rank, ranks;
  uint64_t *words;
} Share;

static uint64_t sum_array(Checkpoint *checkpoint, int array, const Share *share) {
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

/* With an odd factor for each replica, one word stands for the checksums of all fields. */
static uint64_t field_factor(int64_t replica) {
  return bits_hash(0, (uint64_t)replica) | 1;
}

static uint64_t sum_fields(Checkpoint *checkpoint, const Share *share) {
  uint64_t sum = 0;
  Tiling tiling = tiling_make(manifest_field(&checkpoint->manifest));
  for (int64_t index = share->rank; index < tiling.count; index += share->ranks) {
    Part part = tile_at(&tiling, index);
    hdf_read_part(&checkpoint->file, &tiling.dataset, &part, share->words);
    FieldChunk chunk;
    memcpy(chunk.offset, part.offset + 1, sizeof chunk.offset);
    memcpy(chunk.count, part.count + 1, sizeof chunk.count);
    int64_t volume = hdf_part_volume(&tiling.dataset, &part) / part.count[0];
    for (int64_t i = 0; i < part.count[0]; i++)
      sum += field_factor(part.offset[0] + i) *
             chunk_checksum(checkpoint->manifest.schema.field, &chunk, share->words + i * volume);
  }
  return sum;
}

static void expect_sums(Checkpoint *checkpoint, const uint64_t sums[MAX_ARRAYS + 1]) {
  const Manifest *manifest = &checkpoint->manifest;
  uint64_t fields = 0;
  for (int r = 0; r < manifest->settings.replicas; r++)
    fields += field_factor(r) * manifest->replicas[r].field_checksum;
  if (fields != sums[MAX_ARRAYS])
    hdf_reject(&checkpoint->file, "the checksum of /field is wrong");
  for (int array = 0; array < MAX_ARRAYS; array++) {
    Dataset dataset = manifest_array(manifest, array);
    if (manifest_has_array(manifest, array))
      hdf_expect(&checkpoint->file, &dataset, sums[array]);
  }
}

static bool check_large_datasets(Checkpoint *checkpoint, MPI_Comm world, Error *error) {
  Share share = {.words = allocate(HDF_BUFFER_WORDS, sizeof(uint64_t))};
  MPI_Comm_rank(world, &share.rank);
  MPI_Comm_size(world, &share.ranks);
  uint64_t sums[MAX_ARRAYS + 1];
  for (int array = 0; array < MAX_ARRAYS; array++)
    sums[array] = sum_array(checkpoint, array, &share);
  sums[MAX_ARRAYS] = sum_fields(checkpoint, &share);
  free(share.words);
  if (!agree(hdf_ok(&checkpoint->file, error), world, error))
    return false;
  MPI_Allreduce(MPI_IN_PLACE, sums, MAX_ARRAYS + 1, MPI_UINT64_T, MPI_SUM, world);
  if (share.rank == 0)
    expect_sums(checkpoint, sums);
  return agree(hdf_ok(&checkpoint->file, error), world, error);
}

/* Gives the other ranks the manifest without its tables. */
static void share_outline(Manifest *manifest, int rank, MPI_Comm world) {
  MPI_Bcast(&manifest->settings, sizeof manifest->settings, MPI_BYTE, 0, world);
  if (rank != 0)
    manifest->schema = chain_schema(&manifest->settings.model);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    StoredColumns *stored = &manifest->stored[table];
    int count = stored->count;
    MPI_Bcast(&count, 1, MPI_INT, 0, world);
    ColumnName *names = rank == 0 ? stored->names : allocate((size_t)count, sizeof *names);
    MPI_Bcast(names, count * (int)sizeof *names, MPI_BYTE, 0, world);
    if (rank != 0)
      *stored = stored_columns_find(&manifest->schema.layout, table, names, count);
  }
}

static bool is_same_everywhere(uint64_t value, MPI_Comm world) {
  uint64_t bits[2] = {value, ~value};
  MPI_Allreduce(MPI_IN_PLACE, bits, 2, MPI_UINT64_T, MPI_BOR, world);
  return (bits[0] & bits[1]) == 0;
}

/* A running job may replace the file while the ranks open it. */
static bool open_together(Checkpoint *checkpoint, const char *path, uint64_t *identity,
                          MPI_Comm world, Error *error) {
  enum { ATTEMPTS = 20 };
  int rank = 0;
  MPI_Comm_rank(world, &rank);
  for (int attempt = 0; attempt < ATTEMPTS; attempt++) {
    checkpoint->manifest = (Manifest){0};
    hdf_open(&checkpoint->file, path);
    uint64_t stamp = identity_stamp(&checkpoint->file);
    if (rank == 0)
      manifest_read(&checkpoint->file, identity, &checkpoint->manifest);
    if (!agree(hdf_ok(&checkpoint->file, error), world, error))
      return false;
    if (is_same_everywhere(stamp, world)) {
      share_outline(&checkpoint->manifest, rank, world);
      return true;
    }
    checkpoint_close(checkpoint);
  }
  checkpoint->file.closed = true;
  return fail(error, STATUS_FAILED, "the ranks see different files at %s", path);
}

Fault checkpoint_open(Checkpoint *checkpoint, const char *path, uint64_t *identity, MPI_Comm world,
                      Error *error) {
  if (open_together(checkpoint, path, identity, world, error) &&
      check_large_datasets(checkpoint, world, error))
    return FAULT_NONE;
  int closed = checkpoint->file.closed;
  MPI_Allreduce(MPI_IN_PLACE, &closed, 1, MPI_INT, MPI_LOR, world);
  checkpoint_close(checkpoint);
  return closed ? FAULT_CLOSED : FAULT_CHECKPOINT;
}

void checkpoint_read_chunk(Checkpoint *checkpoint, int replica, const FieldChunk *chunk,
                           uint64_t *words) {
  Dataset dataset = manifest_field(&checkpoint->manifest);
  Part part = {.offset = {replica}, .count = {1}};
  memcpy(part.offset + 1, chunk->offset, sizeof chunk->offset);
  memcpy(part.count + 1, chunk->count, sizeof chunk->count);
  hdf_read_part(&checkpoint->file, &dataset, &part, words);
}

static void load_field(Checkpoint *checkpoint, State *state) {
  const FieldFormat *format = state->format;
  uint64_t *words = allocate((size_t)format->chunk_capacity(state->field), sizeof *words);
  for (int64_t index = 0; index < format->chunk_count(state->field); index++) {
    FieldChunk chunk = format->chunk_needed(state->field, index);
    checkpoint_read_chunk(checkpoint, state->replica, &chunk, words);
    format->chunk_import(state->field, index, words);
  }
  free(words);
}

static void load_array(Checkpoint *checkpoint, State *state, int array) {
  Dataset dataset = manifest_array(&checkpoint->manifest, array);
  Part part = {.offset = {state->replica}, .count = {1, dataset.shape[1]}};
  const StoredColumns *columns = manifest_array_columns(&checkpoint->manifest, array);
  if (dataset.shape[1] == 0)
    return;
  if (columns) {
    double *packed = allocate((size_t)dataset.shape[1], sizeof *packed);
    hdf_read_part(&checkpoint->file, &dataset, &part, packed);
    stored_columns_unpack(columns, packed, state->arrays[array]);
    free(packed);
  } else {
    hdf_read_part(&checkpoint->file, &dataset, &part, state->arrays[array]);
  }
}

void checkpoint_load(Checkpoint *checkpoint, ReplicaRecord record, State *state, MPI_Comm team) {
  MPI_Bcast(&record, sizeof record, MPI_BYTE, 0, team);
  state->round = record.round;
  state->thermalization = record.thermalization;
  state->settling = record.settling;
  state->lines = manifest_lines(&record);
  state->vacuum_sector = (unsigned)record.vacuum_sector;
  state->homeward = record.homeward != 0;
  load_field(checkpoint, state);
  if (state_field_checksum(state, &checkpoint->manifest.schema, team) != record.field_checksum)
    hdf_reject(&checkpoint->file, "the checksum of the field of replica %d is wrong",
               state->replica);
  for (int array = 0; array < MAX_ARRAYS && state->coordinator; array++)
    load_array(checkpoint, state, array);
}

void checkpoint_close(Checkpoint *checkpoint) {
  Error ignored;
  hdf_close(&checkpoint->file, &ignored);
  manifest_destroy(&checkpoint->manifest);
}
