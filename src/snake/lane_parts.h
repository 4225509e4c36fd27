/* What the files behind lane_format share. */
#pragma once

#include "z2surf/snake/lane_field.h"

static inline void lanes_toggle(Lanes *lanes, const Lanes *by) {
  for (int w = 0; w < LANE_WORDS; w++)
    lanes->word[w] ^= by->word[w];
}

static inline bool lanes_any(const Lanes *lanes) {
  uint64_t any = 0;
  for (int w = 0; w < LANE_WORDS; w++)
    any |= lanes->word[w];
  return any != 0;
}

/* Toggles, in a bank with the stations of `dealt`, what the cold start has there: each lane's
 * surface is a staircase of ladders along the straight line from v to u. */
void toggle_cold_start(const Stations *stations, int dealt, const Slab *slab, Lanes *bank);

/* In D = 3 the spins are taken relative to a sheet that is the same in every layer: from u down
 * axis 0, and then down axis 1. Few columns near u border it. Calls `visit` for each of its
 * ladders, by their axis and their lower end. */
void sheet_visit(const Station *station,
                 void (*visit)(void *context, int axis, const int x[MAX_ACROSS]), void *context);

bool lane_field_is_consistent(const Model *model, const State *state, MPI_Comm comm);
void lane_field_read_surface(const StoredField *stored, Field *surface);
void lane_field_start_from(const Model *model, const StoredField *stored, State *state);
