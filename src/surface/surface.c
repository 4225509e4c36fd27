/* The format of a field that holds one surface. */
#include "z2surf/surface/surface.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

typedef struct {
  Field field; /* first, so that a pointer to one is a pointer to the other */
  Block block;
} Surface;

Block surface_block(const Model *model, const Grid *grid, int rank) {
  Packing packing = model_packing(model);
  return block_make(&model->geometry, &packing, grid, rank);
}

static void shape(const Model *model, int64_t lengths[CHUNK_RANK]) {
  Packing packing = model_packing(model);
  chunk_array_shape(&model->geometry, &packing, lengths);
}

static void *create(const Model *model, const Grid *grid, int rank) {
  Surface *surface = allocate(1, sizeof *surface);
  surface->block = surface_block(model, grid, rank);
  surface->field = field_create(&surface->block);
  return surface;
}

static void destroy(void *field) {
  field_destroy(field);
  free(field);
}

static int64_t count_chunks(const void *field) {
  return chunk_count(((const Field *)field)->block);
}

static int64_t capacity(const void *field) {
  return chunk_capacity(((const Field *)field)->block);
}

static FieldChunk export_chunk(const void *field, MPI_Comm comm, int64_t index, uint64_t *words) {
  return chunk_export(field, comm, index, words);
}

static FieldChunk needed(const void *field, int64_t index) {
  return chunk_needed(((const Field *)field)->block, index);
}

static void import_chunk(void *field, int64_t index, const uint64_t *words) {
  chunk_import(field, index, words);
}

static bool is_consistent(const Model *model, const State *state, MPI_Comm comm) {
  (void)model;
  return surface_has_boundary(state->field, &state->lines, comm);
}

/* The block's share of one stored row: `words` is [word][lane] over `box`, which like `at` goes by
 * the axes of the stored packing. That may differ from the block's, so it goes bit by bit. */
static void import_row(Field *field, const Packing *stored, const Box *box, int plane,
                       int at[MAX_DIMENSION], const uint64_t *words) {
  const Block *block = field->block;
  for (int word = box->low[AXIS_BIT] / 64; 64 * word < box->high[AXIS_BIT]; word++)
    for (at[AXIS_LANE] = box->low[AXIS_LANE]; at[AXIS_LANE] < box->high[AXIS_LANE]; at[AXIS_LANE]++)
      for (uint64_t bits = *words++ & bits_range(word, box->low[AXIS_BIT], box->high[AXIS_BIT]);
           bits; bits &= bits - 1) {
        at[AXIS_BIT] = 64 * word + bits_lowest(bits);
        int x[MAX_DIMENSION];
        for (int axis = 0; axis < MAX_DIMENSION; axis++)
          x[block->axis_of[stored->direction[axis]]] = at[axis];
        bits_toggle(field->words, block_bit(block, plane, x));
      }
}

static void read_surface(const StoredField *stored, Field *surface) {
  const Block *block = surface->block;
  Packing packing = model_packing(stored->model);
  Box box;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    box.low[axis] = block->box.low[block->axis_of[packing.direction[axis]]];
    box.high[axis] = block->box.high[block->axis_of[packing.direction[axis]]];
  }
  int first_word = box.low[AXIS_BIT] / 64, word_count = (box.high[AXIS_BIT] + 63) / 64 - first_word;
  int lanes = box.high[AXIS_LANE] - box.low[AXIS_LANE], at[MAX_DIMENSION];
  uint64_t *words = allocate((size_t)word_count * (size_t)lanes, sizeof *words);
  for (int plane = 0; plane < geometry_planes(&block->geometry); plane++)
    for (at[AXIS_SLAB] = box.low[AXIS_SLAB]; at[AXIS_SLAB] < box.high[AXIS_SLAB]; at[AXIS_SLAB]++)
      for (at[AXIS_ROW] = box.low[AXIS_ROW]; at[AXIS_ROW] < box.high[AXIS_ROW]; at[AXIS_ROW]++) {
        FieldChunk row = {{plane, at[AXIS_SLAB], at[AXIS_ROW], first_word, box.low[AXIS_LANE]},
                          {1, 1, 1, word_count, lanes}};
        stored->read(stored, &row, words);
        import_row(surface, &packing, &box, plane, at, words);
      }
  free(words);
}

static void start_from(const Model *model, const StoredField *stored, State *state) {
  stored->format->read_surface(stored, state->field);
  state->vacuum_sector = surface_close_lines(state->field, stored->lines, reachable_planes(model));
  state->lines = (Lines){.sector = state->vacuum_sector};
}

const FieldFormat surface_format = {.shape = shape,
                                    .create = create,
                                    .destroy = destroy,
                                    .chunk_count = count_chunks,
                                    .chunk_capacity = capacity,
                                    .chunk_export = export_chunk,
                                    .chunk_needed = needed,
                                    .chunk_import = import_chunk,
                                    .is_consistent = is_consistent,
                                    .read_surface = read_surface,
                                    .start_from = start_from};
