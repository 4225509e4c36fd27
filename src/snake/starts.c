/* A snake that starts from another run's field, and another run that starts from a snake's. */
#include <stdlib.h>

#include "lane_parts.h"
#include "z2surf/base/memory.h"
#include "z2surf/surface/surface.h"

/* The first word of each place in a stored layer of the first bank. Its lane 0 is a vacuum. */
static void read_layer(const StoredField *stored, const Slab *slab, int component, int layer,
                       uint64_t *words) {
  FieldChunk chunk = {{0, component, (layer + slab->layers) % slab->layers, 0, 0},
                      {1, 1, 1, slab->places, 1}};
  stored->read(stored, &chunk, words);
}

void lane_field_read_surface(const StoredField *stored, Field *surface) {
  const Block *block = surface->block;
  Slab slab = slab_make(&block->geometry, 1, 0);
  uint64_t *words = allocate(2 * (size_t)slab.places, sizeof *words), *below = words + slab.places;
  int planes = geometry_planes(&block->geometry), x[MAX_DIMENSION];
  Block layer_block = *block;
  const Field layer = {&layer_block, NULL};
  for (int z = block->box.low[block->axis_of[0]]; block_owns(block, block->axis_of[0], z); z++)
    for (int plane = 0; plane < planes; plane++) {
      layer_block.box.high[block->axis_of[0]] = 1 + (layer_block.box.low[block->axis_of[0]] = z);
      read_layer(stored, &slab, slab.components > 1 ? plane : 0, z, words);
      if (slab.components == 1 && plane == 2)
        read_layer(stored, &slab, 0, z - 1, below);
      for (bool more = field_first_site(&layer, x); more; more = field_next_site(&layer, x)) {
        int32_t place = slab_place(&slab, x + 1);
        uint64_t bit = words[place];
        if (slab.components == 1) /* the cube on the plaquette's other side */
          bit ^= plane == 2 ? below[place] : words[slab_neighbour(&slab, place, 1 - plane, -1)];
        if (bit & 1)
          field_toggle(surface, plane, x);
      }
    }
  free(words);
}

/* The spin of a cube, from that of the one before it along the last direction that has one. */
static int next_spin(const Field *surface, const Slab *slab, const uint8_t *spins, int z,
                     int32_t place) {
  int x[MAX_DIMENSION] = {z, place / slab->extent[1], place % slab->extent[1], 0};
  if (x[2] > 0)
    return spins[place - 1] ^ field_plaquette(surface, 0, x);
  if (x[1] > 0)
    return spins[place - slab->extent[1]] ^ field_plaquette(surface, 1, x);
  return z > 0 ? spins[0] ^ field_plaquette(surface, 2, x) : 0;
}

/* Every lane gets the vacuum that is left of the stored surface, added to its cold start. */
static void start_from_surface(const Model *model, const StoredField *stored, LaneField *field) {
  const Slab *slab = &field->slab;
  Block block = surface_block(model, &(Grid){{1, 1, 1, 1}}, 0);
  Field surface = field_create(&block);
  stored->format->read_surface(stored, &surface);
  surface_close_lines(&surface, stored->lines, 0);
  Lanes all;
  for (int w = 0; w < LANE_WORDS; w++)
    all.word[w] = UINT64_MAX;
  uint8_t *spins = allocate((size_t)slab->places, 1);
  for (int z = 0; z < slab->low + slab->layers; z++)
    for (int32_t place = 0; place < (z < slab->low ? 1 : slab->places); place++)
      for (int component = 0; component < slab->components; component++) {
        int x[MAX_DIMENSION] = {z, place / slab->extent[2] / slab->extent[1],
                                place / slab->extent[2] % slab->extent[1], place % slab->extent[2]};
        spins[place] = (uint8_t)(slab->components > 1 ? field_plaquette(&surface, component, x)
                                                      : next_spin(&surface, slab, spins, z, place));
        for (int bank = 0; bank < field->banks && spins[place] && z >= slab->low; bank++)
          lanes_toggle(slab_column(slab, lane_field_bank(field, bank), component, place) +
                           (z - slab->low),
                       &all);
      }
  free(spins);
  field_destroy(&surface);
}

/* Each lane gets what the stored one has beyond its cold start. With the same stations, that is
 * the stored field itself. */
static void start_from_lanes(const Model *model, const StoredField *stored, State *state) {
  const FieldFormat *format = state->format;
  LaneField *field = state->field;
  int stored_banks = stored->model->snake.banks;
  uint64_t *words = allocate((size_t)format->chunk_capacity(field), sizeof *words);
  for (int64_t index = 0; index < format->chunk_count(field); index++) {
    FieldChunk chunk = format->chunk_needed(field, index);
    chunk.offset[0] %= stored_banks;
    stored->read(stored, &chunk, words);
    format->chunk_import(field, index, words);
  }
  free(words);
  Stations theirs = stations_create(stored->model), ours = stations_create(model);
  for (int bank = 0; bank < field->banks; bank++) {
    toggle_cold_start(&theirs, bank % stored_banks, &field->slab, lane_field_bank(field, bank));
    toggle_cold_start(&ours, bank, &field->slab, lane_field_bank(field, bank));
  }
  stations_destroy(&theirs);
  stations_destroy(&ours);
}

void lane_field_start_from(const Model *model, const StoredField *stored, State *state) {
  if (stored->format == state->format)
    start_from_lanes(model, stored, state);
  else
    start_from_surface(model, stored, state->field);
}
