/* The snake's field in memory, and on its way to and from a checkpoint. */
#include <stdlib.h>
#include <string.h>

#include "lane_parts.h"
#include "z2surf/base/memory.h"

enum { BANK, COMPONENT, LAYER, PLACE, WORD };
enum { CHUNK_LANES = 1 << 16 };

static void shape(const Model *model, int64_t lengths[CHUNK_RANK]) {
  Slab slab = slab_make(&model->geometry, 1, 0);
  memcpy(lengths,
         (int64_t[]){model->snake.banks, slab.components, slab.layers, slab.places, LANE_WORDS},
         CHUNK_RANK * sizeof *lengths);
}

static void *create(const Model *model, const Grid *grid, int rank) {
  LaneField *field = allocate(1, sizeof *field);
  field->slab = slab_make(&model->geometry, grid->ranks[0], rank);
  field->banks = model->snake.banks;
  field->lanes =
      allocate_aligned((size_t)(field->banks * slab_bank_size(&field->slab)), sizeof(Lanes));
  Stations stations = stations_create(model);
  for (int bank = 0; bank < field->banks; bank++)
    toggle_cold_start(&stations, bank, &field->slab, lane_field_bank(field, bank));
  stations_destroy(&stations);
  return field;
}

static void destroy(void *field) {
  free(((LaneField *)field)->lanes);
  free(field);
}

/* A chunk is whole layers of one component if they fit, and else a part of one layer. */
static int64_t chunk_step(const Slab *slab, int axis) {
  return axis == PLACE ? min_int64(slab->places, CHUNK_LANES)
                       : max_int64(1, min_int64(slab->layers, CHUNK_LANES / slab->places));
}

static int64_t chunks_along(const Slab *slab, int axis) {
  return ((axis == PLACE ? slab->places : slab->layers) - 1) / chunk_step(slab, axis) + 1;
}

static int64_t count_chunks(const void *of_field) {
  const LaneField *field = of_field;
  const Slab *slab = &field->slab;
  return chunks_along(slab, PLACE) * chunks_along(slab, LAYER) * slab->components * field->banks;
}

static int64_t capacity(const void *field) {
  const Slab *slab = &((const LaneField *)field)->slab;
  return chunk_step(slab, PLACE) * chunk_step(slab, LAYER) * LANE_WORDS;
}

static FieldChunk needed(const void *field, int64_t index) {
  const Slab *slab = &((const LaneField *)field)->slab;
  FieldChunk chunk = {.count = {1, 1, slab->layers, slab->places, LANE_WORDS}};
  for (int axis = PLACE; axis >= LAYER; axis--) {
    chunk.offset[axis] = index % chunks_along(slab, axis) * chunk_step(slab, axis);
    chunk.count[axis] = min_int64(chunk.count[axis] - chunk.offset[axis], chunk_step(slab, axis));
    index /= chunks_along(slab, axis);
  }
  chunk.offset[LAYER] += slab->low;
  chunk.offset[COMPONENT] = index % slab->components;
  chunk.offset[BANK] = index / slab->components;
  return chunk;
}

/* One of `out` and `in` is NULL. */
static FieldChunk move_chunk(const LaneField *field, int64_t index, uint64_t *out,
                             const uint64_t *in) {
  FieldChunk chunk = needed(field, index);
  for (int64_t place = 0; place < chunk.count[PLACE]; place++) {
    Lanes *column = slab_column(&field->slab, lane_field_bank(field, (int)chunk.offset[BANK]),
                                (int)chunk.offset[COMPONENT], chunk.offset[PLACE] + place) +
                    (chunk.offset[LAYER] - field->slab.low);
    for (int64_t layer = 0; layer < chunk.count[LAYER]; layer++) {
      int64_t at = (layer * chunk.count[PLACE] + place) * LANE_WORDS;
      if (out)
        memcpy(out + at, column + layer, sizeof *column);
      else
        memcpy(column + layer, in + at, sizeof *column);
    }
  }
  return chunk;
}

static FieldChunk export_chunk(const void *field, MPI_Comm comm, int64_t index, uint64_t *words) {
  (void)comm;
  return move_chunk(field, index, words, NULL);
}

static void import_chunk(void *field, int64_t index, const uint64_t *words) {
  move_chunk(field, index, NULL, words);
}

const FieldFormat lane_format = {.shape = shape,
                                 .create = create,
                                 .destroy = destroy,
                                 .chunk_count = count_chunks,
                                 .chunk_capacity = capacity,
                                 .chunk_export = export_chunk,
                                 .chunk_needed = needed,
                                 .chunk_import = import_chunk,
                                 .is_consistent = lane_field_is_consistent,
                                 .read_surface = lane_field_read_surface,
                                 .start_from = lane_field_start_from};
