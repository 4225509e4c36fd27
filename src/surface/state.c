#include "z2surf/surface/state.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

State state_create(const Schema *schema, const Model *model, const Grid *grid, int rank,
                   int replica) {
  State state = {.replica = replica,
                 .coordinator = rank == 0,
                 .format = schema->format,
                 .field = schema->format->create(model, grid, rank)};
  for (int array = 0; state.coordinator && array < MAX_ARRAYS; array++)
    state.arrays[array] = allocate((size_t)schema->arrays[array].size, sizeof(double));
  return state;
}

void state_forget_bins(State *state) {
  for (Table table = 0; table < TABLE_COUNT; table++) {
    free(state->new_bins[table].rows);
    state->new_bins[table] = (NewBins){0};
  }
}

void state_destroy(State *state) {
  state->format->destroy(state->field);
  for (int array = 0; array < MAX_ARRAYS; array++)
    free(state->arrays[array]);
  state_forget_bins(state);
  *state = (State){0};
}

void state_close_bin(State *state, const Layout *layout, Table table) {
  NewBins *bins = &state->new_bins[table];
  double *open_bin = state->arrays[ARRAY_OPEN_BIN + table];
  size_t row = (size_t)layout->columns[table] * sizeof(double);
  if (bins->count == bins->capacity) {
    bins->capacity += bins->capacity / 2 + 4;
    bins->rows = reallocate(bins->rows, (size_t)bins->capacity, row);
  }
  memcpy(bins->rows + bins->count++ * layout->columns[table], open_bin, row);
  memset(open_bin, 0, row);
}

uint64_t state_field_checksum(const State *state, const Schema *schema, MPI_Comm comm) {
  const FieldFormat *format = state->format;
  uint64_t *words = allocate((size_t)format->chunk_capacity(state->field), sizeof *words), sum = 0;
  for (int64_t index = 0; index < format->chunk_count(state->field); index++) {
    FieldChunk chunk = format->chunk_export(state->field, comm, index, words);
    sum += chunk_checksum(schema->field, &chunk, words);
  }
  free(words);
  MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, comm);
  return sum;
}

uint64_t state_checksum(int replica, const Lines *lines, uint64_t field_checksum) {
  uint64_t hash = bits_hash(field_checksum, (uint64_t)replica);
  hash = bits_hash(hash, (uint64_t)lines->direction);
  hash = bits_hash(hash, lines->sector);
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    hash = bits_hash(bits_hash(hash, (uint64_t)lines->u[mu]), (uint64_t)lines->v[mu]);
  return lines->level ? bits_hash(bits_hash(hash, (uint64_t)lines->level), (uint64_t)lines->link)
                      : hash;
}
