#include "z2surf/worm/kfield.h"

#include <stdlib.h>
#include <string.h>

#include "ladder_foot.h"
#include "z2surf/base/memory.h"
#include "z2surf/lattice/ladder.h"

enum { NOT_HERE = -1 };

/* A window with an edge also has the ladders that start in the layer before it. */
static bool has_edge(const Geometry *geometry, const Window *window, int mu) {
  return mu < geometry->dimension && mu != window->direction &&
         window->width[mu] < geometry->extent[mu];
}

static int layers_of(const Geometry *geometry, const Window *window, int mu) {
  return window->width[mu] + has_edge(geometry, window, mu);
}

static int layer_at(const Geometry *geometry, const Window *window, int mu, int slot) {
  if (!has_edge(geometry, window, mu))
    return slot;
  return (window->low[mu] + slot - 1 + geometry->extent[mu]) % geometry->extent[mu];
}

int kfield_capacity(const Model *model) {
  int across = model->geometry.dimension - 1, ladders = across;
  for (int i = 0; i < across; i++)
    ladders *= window_width(model) + 1;
  return ladders;
}

KField kfield_create(const Geometry *geometry) {
  KField kfield = {0};
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    kfield.offset[mu] =
        allocate(mu < geometry->dimension ? (size_t)geometry->extent[mu] : 1, sizeof(int64_t));
  return kfield;
}

void kfield_destroy(KField *kfield) {
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    free(kfield->offset[mu]);
}

/* The directions across the lines; in D = 3 the third is the unused one, of one layer. */
static int direction_across(const Window *window, int i) {
  return i + (i >= window->direction);
}

/* The window's layers along one direction, and where this block has them. */
typedef struct {
  int count;
  int64_t bit[WINDOW_WIDEST + 1];
} Layers;

COUNTS_BITS static void count_ladders(const Field *field, int line_axis, int64_t plane,
                                      const Layers layers[MAX_ACROSS], uint16_t *k) {
  const Rungs rungs = rungs_along(field->block, line_axis);
  for (int c = 0; c < layers[2].count; c++)
    for (int b = 0; b < layers[1].count; b++, k += layers[0].count) {
      if (layers[2].bit[c] == NOT_HERE || layers[1].bit[b] == NOT_HERE)
        continue;
      int64_t row = plane + layers[2].bit[c] + layers[1].bit[b];
      for (int a = 0; a < layers[0].count; a++)
        if (layers[0].bit[a] != NOT_HERE)
          k[a] = (uint16_t)ladder_count(field->words, &rungs, row + layers[0].bit[a]);
    }
}

void kfield_count(KField *kfield, const Window *window, const Field *field) {
  const Block *block = field->block;
  const Geometry *geometry = &block->geometry;
  Layers layers[MAX_ACROSS];
  int64_t sites = 1;
  for (int i = 0; i < MAX_ACROSS; i++) {
    int mu = direction_across(window, i), axis = block->axis_of[mu];
    layers[i].count = layers_of(geometry, window, mu);
    for (int slot = 0; slot < layers[i].count; slot++) {
      int x = layer_at(geometry, window, mu, slot);
      kfield->offset[mu][x] = slot * sites;
      layers[i].bit[slot] = block_owns(block, axis, x) ? block_offset(block, axis, x) : NOT_HERE;
    }
    sites *= layers[i].count;
  }
  kfield->window = *window;
  kfield->count = (int)sites * (geometry->dimension - 1);
  memset(kfield->k, 0, (size_t)(kfield->count + 3) / 4 * 4 * sizeof *kfield->k);
  for (int i = 0; i < geometry->dimension - 1; i++) {
    int mu = direction_across(window, i);
    kfield->link[mu] = i * sites;
    count_ladders(field, block->axis_of[window->direction],
                  ladder_plane_bit(block, window->direction, mu), layers, kfield->k + i * sites);
  }
}

static LadderFoot foot_of(const Block *block, const Window *window, int index) {
  int x[MAX_DIMENSION] = {0};
  for (int i = 0; i < MAX_ACROSS; i++) {
    int mu = direction_across(window, i), layers = layers_of(&block->geometry, window, mu);
    x[mu] = layer_at(&block->geometry, window, mu, index % layers);
    index /= layers;
  }
  return ladder_foot(block, window->direction, x, direction_across(window, index));
}

void kfield_apply(const KField *kfield, Field *field) {
  const Block *block = field->block;
  Rungs rungs = rungs_along(block, block->axis_of[kfield->window.direction]);
  for (int word = 0; 64 * word < kfield->count; word++)
    for (uint64_t bits = kfield->flipped[word]; bits; bits &= bits - 1) {
      LadderFoot foot = foot_of(block, &kfield->window, 64 * word + bits_lowest(bits));
      if (foot.here)
        ladder_flip(field->words, &rungs, foot.bit);
    }
}
