/* The surfaces that join the lines of a station, and the check that each lane still has its own. */
#include <stdlib.h>

#include "lane_parts.h"
#include "z2surf/base/memory.h"

enum { TAG_LADDERS = 31 };

void sheet_visit(const Station *station,
                 void (*visit)(void *context, int axis, const int x[MAX_ACROSS]), void *context) {
  int x[MAX_ACROSS] = {0};
  for (int axis = 0; axis < 2; axis++)
    while (x[axis] > -station->x[axis]) {
      x[axis]--;
      visit(context, axis, x);
    }
}

static void toggle_column(const Slab *slab, Lanes *bank, int component, const int x[MAX_ACROSS],
                          const Lanes *lanes) {
  Lanes *column = slab_column(slab, bank, component, slab_place(slab, x));
  for (int layer = 0; layer < slab->layers; layer++)
    lanes_toggle(column + layer, lanes);
}

/* Steps from u towards v along the axis that is furthest behind the straight line. */
static int next_axis(const Station *station, const int x[MAX_ACROSS]) {
  int best = -1;
  for (int i = 0; i < MAX_ACROSS; i++)
    if (-x[i] < station->x[i] && (best < 0 || (int64_t)(1 - 2 * x[i]) * station->x[best] <
                                                  (int64_t)(1 - 2 * x[best]) * station->x[i]))
      best = i;
  return best;
}

void toggle_cold_start(const Stations *stations, int dealt, const Slab *slab, Lanes *bank) {
  for (const Station *station = stations->at; station < stations->at + stations->count; station++) {
    Lanes lanes = station_lanes(station, dealt);
    int x[MAX_ACROSS] = {0};
    for (int axis = 0; lanes_any(&lanes) && (axis = next_axis(station, x)) >= 0;) {
      x[axis]--;
      if (slab->components > 1)
        toggle_column(slab, bank, ladder_component(axis), x, &lanes);
      else if (axis == 0) /* the cubes between the staircase and the sheet */
        for (int beside = x[1]; beside < 0; beside++)
          toggle_column(slab, bank, 0, (int[]){x[0], beside, 0}, &lanes);
    }
  }
}

/* Whether each link of one layer lies on an even number of plaquettes. `before` has the ladders'
 * plaquettes of the layer below, by axis and place. */
static bool layer_is_closed(const Slab *slab, Lanes *bank, int layer, const Lanes *before) {
  bool closed = true;
  for (int32_t place = 0; place < slab->places; place++) {
    Lanes along_lines = {{0}};
    for (int i = 0; i < MAX_ACROSS; i++) {
      const Lanes *rung = slab_column(slab, bank, ladder_component(i), place) + layer;
      Lanes along_axis = *rung;
      lanes_toggle(&along_axis, layer > 0 ? rung - 1 : &before[i * slab->places + place]);
      lanes_toggle(&along_lines, rung);
      lanes_toggle(
          &along_lines,
          slab_column(slab, bank, ladder_component(i), slab_neighbour(slab, place, i, -1)) + layer);
      for (int j = 0; j < MAX_ACROSS; j++)
        for (int step = -1; step <= 0 && j != i; step++)
          lanes_toggle(&along_axis, slab_column(slab, bank, spatial_component(i, j),
                                                slab_neighbour(slab, place, j, step)) +
                                        layer);
      closed = closed && !lanes_any(&along_axis);
    }
    closed = closed && !lanes_any(&along_lines);
  }
  return closed;
}

/* This rank's share of the wrapping numbers: a plane's plaquettes with both its coordinates 0. */
static void add_wrappings(const Slab *slab, Lanes *bank, Lanes wrappings[MAX_PLANES]) {
  for (int32_t place = 0; place < slab->places; place++) {
    int x[MAX_ACROSS] = {place / slab->extent[2] / slab->extent[1],
                         place / slab->extent[2] % slab->extent[1], place % slab->extent[2]};
    for (int i = 0; i < MAX_ACROSS; i++) {
      if (x[i] == 0 && slab->low == 0)
        lanes_toggle(&wrappings[i], slab_column(slab, bank, ladder_component(i), place));
      for (int j = i + 1; j < MAX_ACROSS; j++)
        for (int layer = 0; layer < slab->layers && x[i] + x[j] == 0; layer++)
          lanes_toggle(&wrappings[spatial_component(i, j)],
                       slab_column(slab, bank, spatial_component(i, j), place) + layer);
    }
  }
}

static bool bank_is_closed(const Slab *slab, Lanes *bank, MPI_Comm comm) {
  Lanes *before = allocate_aligned((size_t)(MAX_ACROSS * slab->places), sizeof *before);
  for (int i = 0; i < MAX_ACROSS; i++) {
    for (int32_t place = 0; place < slab->places; place++)
      before[i * slab->places + place] =
          slab_column(slab, bank, ladder_component(i), place)[slab->layers - 1];
    MPI_Sendrecv_replace(before + i * slab->places, (int)slab->places * LANE_WORDS, MPI_UINT64_T,
                         (slab->rank + 1) % slab->ranks, TAG_LADDERS,
                         (slab->rank + slab->ranks - 1) % slab->ranks, TAG_LADDERS, comm,
                         MPI_STATUS_IGNORE);
  }
  bool closed = true;
  for (int layer = 0; layer < slab->layers; layer++)
    closed = closed && layer_is_closed(slab, bank, layer, before);
  free(before);
  Lanes wrappings[MAX_PLANES] = {{{0}}};
  add_wrappings(slab, bank, wrappings);
  MPI_Allreduce(MPI_IN_PLACE, wrappings, MAX_PLANES * LANE_WORDS, MPI_UINT64_T, MPI_BXOR, comm);
  for (int plane = 0; plane < MAX_PLANES; plane++)
    closed = closed && !lanes_any(&wrappings[plane]);
  return closed;
}

/* Any spins make a surface that ends on the lines. Plaquettes do if, without the cold start's, they
 * are closed and wrap nothing. */
bool lane_field_is_consistent(const Model *model, const State *state, MPI_Comm comm) {
  const LaneField *field = state->field;
  Stations stations = stations_create(model);
  int sound = true;
  for (int bank = 0; bank < field->banks && field->slab.components > 1; bank++) {
    toggle_cold_start(&stations, bank, &field->slab, lane_field_bank(field, bank));
    sound &= bank_is_closed(&field->slab, lane_field_bank(field, bank), comm);
    toggle_cold_start(&stations, bank, &field->slab, lane_field_bank(field, bank));
  }
  stations_destroy(&stations);
  MPI_Allreduce(MPI_IN_PLACE, &sound, 1, MPI_INT, MPI_LAND, comm);
  return sound;
}
