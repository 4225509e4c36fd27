#include "z2surf/lattice/field_chunk.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"

enum { PLANE, SLAB, ROW, WORD, LANE };
enum { CHUNK_WORDS = 1 << 19, TAG_SHARED_WORD = 16 };

void chunk_array_shape(const Geometry *geometry, const Packing *packing,
                       int64_t shape[CHUNK_RANK]) {
  const int *extent = geometry->extent, *direction = packing->direction;
  shape[PLANE] = geometry_planes(geometry);
  shape[SLAB] = geometry->dimension > AXIS_SLAB ? extent[direction[AXIS_SLAB]] : 1;
  shape[ROW] = extent[direction[AXIS_ROW]];
  shape[WORD] = (extent[direction[AXIS_BIT]] + 63) / 64;
  shape[LANE] = extent[direction[AXIS_LANE]];
}

static FieldChunk whole_block(const Block *block) {
  const int *low = block->box.low;
  return (FieldChunk){{0, low[AXIS_SLAB], low[AXIS_ROW], block->first_word, low[AXIS_LANE]},
                      {geometry_planes(&block->geometry), block_length(block, AXIS_SLAB),
                       block_length(block, AXIS_ROW), block->words,
                       block_length(block, AXIS_LANE)}};
}

/* The planes, slabs and rows of a full chunk. Ranks that share words must split alike, so the
 * size of a row is bounded here in a way that does not depend on the place along the bit axis. */
static void chunk_steps(const Block *block, int64_t step[WORD]) {
  FieldChunk whole = whole_block(block);
  int64_t words = (block->extent[AXIS_BIT] + 63) / 64 / block->parts[AXIS_BIT] + 2;
  int64_t room = CHUNK_WORDS / (words * whole.count[LANE]);
  for (int index = ROW; index >= PLANE; index--) {
    step[index] = max_int64(1, min_int64(room, whole.count[index]));
    room /= whole.count[index];
  }
}

int64_t chunk_count(const Block *block) {
  FieldChunk whole = whole_block(block);
  int64_t step[WORD], count = 1;
  chunk_steps(block, step);
  for (int index = PLANE; index <= ROW; index++)
    count *= (whole.count[index] + step[index] - 1) / step[index];
  return count;
}

int64_t chunk_capacity(const Block *block) {
  int64_t step[WORD];
  chunk_steps(block, step);
  return step[PLANE] * step[SLAB] * step[ROW] * block->words * block_length(block, AXIS_LANE);
}

FieldChunk chunk_needed(const Block *block, int64_t index) {
  FieldChunk chunk = whole_block(block);
  int64_t step[WORD];
  chunk_steps(block, step);
  for (int i = ROW; i >= PLANE; i--) {
    int64_t steps = (chunk.count[i] + step[i] - 1) / step[i], skipped = index % steps * step[i];
    index /= steps;
    chunk.offset[i] += skipped;
    chunk.count[i] = min_int64(chunk.count[i] - skipped, step[i]);
  }
  return chunk;
}

static int64_t rows_of(const FieldChunk *chunk) {
  return chunk->count[PLANE] * chunk->count[SLAB] * chunk->count[ROW];
}

/* The plane, slab and row of a chunk's row number `n`. */
static void locate_row(const FieldChunk *chunk, int64_t n, int place[WORD]) {
  for (int i = ROW; i >= PLANE; i--) {
    place[i] = (int)(chunk->offset[i] + n % chunk->count[i]);
    n /= chunk->count[i];
  }
}

static uint64_t *row_in_field(const Field *field, const FieldChunk *chunk, int64_t n,
                              int64_t word) {
  int place[WORD];
  locate_row(chunk, n, place);
  return field->words + block_row(field->block, place[PLANE], place[SLAB], place[ROW],
                                  (int)(chunk->offset[WORD] + word));
}

/* A word belongs to the rank that holds its lowest bit. The others pass their bits down to it. */
static void merge_shared_words(const Block *block, MPI_Comm comm, FieldChunk *chunk,
                               uint64_t *words) {
  int low = block->box.low[AXIS_BIT], high = block->box.high[AXIS_BIT];
  bool gets = high % 64 && high < block->extent[AXIS_BIT], gives = low % 64;
  if (!gets && !gives)
    return;
  int64_t rows = rows_of(chunk), lanes = chunk->count[LANE], row_size = block->words * lanes;
  uint64_t *shared = allocate((size_t)(rows * lanes), sizeof *shared);
  if (gets) {
    MPI_Recv(shared, (int)(rows * lanes), MPI_UINT64_T, block_neighbour(block, AXIS_BIT, 1),
             TAG_SHARED_WORD, comm, MPI_STATUS_IGNORE);
    for (int64_t n = 0; n < rows; n++)
      for (int64_t lane = 0; lane < lanes; lane++)
        words[(n + 1) * row_size - lanes + lane] |= shared[n * lanes + lane];
  }
  if (gives) {
    for (int64_t n = 0; n < rows; n++) {
      memcpy(shared + n * lanes, words + n * row_size, (size_t)lanes * sizeof *words);
      memmove(words + n * (row_size - lanes), words + n * row_size + lanes,
              (size_t)(row_size - lanes) * sizeof *words);
    }
    MPI_Send(shared, (int)(rows * lanes), MPI_UINT64_T, block_neighbour(block, AXIS_BIT, -1),
             TAG_SHARED_WORD, comm);
    chunk->offset[WORD]++;
    chunk->count[WORD]--;
  }
  free(shared);
}

FieldChunk chunk_export(const Field *field, MPI_Comm comm, int64_t index, uint64_t *words) {
  FieldChunk chunk = chunk_needed(field->block, index);
  uint64_t *out = words;
  for (int64_t n = 0; n < rows_of(&chunk); n++)
    for (int64_t word = 0; word < chunk.count[WORD]; word++, out += chunk.count[LANE])
      memcpy(out, row_in_field(field, &chunk, n, word), (size_t)chunk.count[LANE] * sizeof *out);
  merge_shared_words(field->block, comm, &chunk, words);
  return chunk;
}

void chunk_import(Field *field, int64_t index, const uint64_t *words) {
  const Box *box = &field->block->box;
  FieldChunk chunk = chunk_needed(field->block, index);
  for (int64_t n = 0; n < rows_of(&chunk); n++)
    for (int64_t word = 0; word < chunk.count[WORD]; word++) {
      uint64_t *row = row_in_field(field, &chunk, n, word);
      uint64_t owned =
          bits_range((int)(chunk.offset[WORD] + word), box->low[AXIS_BIT], box->high[AXIS_BIT]);
      for (int64_t lane = 0; lane < chunk.count[LANE]; lane++)
        row[lane] = *words++ & owned;
    }
}

uint64_t chunk_checksum(const int64_t shape[CHUNK_RANK], const FieldChunk *chunk,
                        const uint64_t *words) {
  uint64_t sum = 0;
  for (int64_t n = 0; n < rows_of(chunk); n++) {
    int place[WORD];
    locate_row(chunk, n, place);
    int64_t row = (place[PLANE] * shape[SLAB] + place[SLAB]) * shape[ROW] + place[ROW];
    for (int64_t word = 0; word < chunk->count[WORD]; word++) {
      int64_t first =
          (row * shape[WORD] + chunk->offset[WORD] + word) * shape[LANE] + chunk->offset[LANE];
      for (int64_t lane = 0; lane < chunk->count[LANE]; lane++)
        sum += bits_hash(*words++, (uint64_t)(first + lane));
    }
  }
  return sum;
}
