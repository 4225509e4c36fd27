/* The snake's field: banks of 512 lattices, on one rank's layers across the lines.
 *
 * In D = 3 a site has one component, the spin of its cube; in D = 4 it has its six plaquettes. It
 * is stored as [bank][component][x0][place][word], where a place counts x1, x2 and x3 in C order.
 */
#pragma once

#include "z2surf/snake/slab.h"
#include "z2surf/surface/state.h"

typedef struct {
  Slab slab;
  int banks;
  Lanes *lanes;
} LaneField;

static inline Lanes *lane_field_bank(const LaneField *field, int bank) {
  return field->lanes + bank * slab_bank_size(&field->slab);
}

/* At its first layer. */
static inline Lanes *slab_column(const Slab *slab, Lanes *bank, int component, int64_t place) {
  return bank + (component * slab->places + place) * slab->pitch + slab->first;
}

/* With it, a state's field is a LaneField. */
extern const FieldFormat lane_format;
