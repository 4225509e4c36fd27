/* The snake's field: banks of 512 lattices, on one rank's layers across the lines.
 *
 * In D = 3 a site has one component, the spin of its cube; in D = 4 it has its six plaquettes. It
 * is stored as [bank][component][x0][place][word], where a place counts x1, x2 and x3 in C order.
 */
#pragma once

#include "z2surf/snake/stations.h"
#include "z2surf/surface/state.h"

/* Only direction 0 is cut, at even layers. Every rank then has an equal share of every patch. */
typedef struct {
  int rank, ranks;
  int low, layers;
  int extent[MAX_ACROSS]; /* across the lines; 1 past the dimension */
  int components;
  int64_t places;
  int64_t pitch; /* from a column to the next */
  int first;     /* the first layer's index in a column: 1 if there are ghost layers, else 0 */
} Slab;

Slab slab_make(const Geometry *geometry, int ranks, int rank);

/* Of any coordinates, taken periodically. */
int32_t slab_place(const Slab *slab, const int x[MAX_ACROSS]);

/* The place that is `step` further along axis i. */
int32_t slab_neighbour(const Slab *slab, int32_t place, int i, int step);

/* In D = 4, the component of the plaquettes between axis i and direction 0, or axis j. */
static inline int ladder_component(int i) {
  return i;
}
static inline int spatial_component(int i, int j) {
  return 2 + i + j;
}

typedef struct {
  Slab slab;
  int banks;
  Lanes *lanes;
} LaneField;

static inline int64_t slab_bank_size(const Slab *slab) {
  return slab->components * slab->places * slab->pitch;
}

static inline Lanes *lane_field_bank(const LaneField *field, int bank) {
  return field->lanes + bank * slab_bank_size(&field->slab);
}

/* At its first layer. */
static inline Lanes *slab_column(const Slab *slab, Lanes *bank, int component, int64_t place) {
  return bank + (component * slab->places + place) * slab->pitch + slab->first;
}

/* With it, a state's field is a LaneField. */
extern const FieldFormat lane_format;

/* The lanes of a bank that a station has. */
Lanes station_lanes(const Station *station, int bank);
