/* Turns what the coordinator counts into bins. */
#pragma once

#include "z2surf/cubes/kernel.h"
#include "z2surf/measure/state.h"
#include "z2surf/worm/worm.h"

/* Each adds a part of a round to the open bin. Areas are in plaquettes. */
void record_cubes(double *bin, const CubeTally *cubes, int64_t area, int64_t plaquettes);
void record_walk(const Columns *columns, double *bin, const Walk *walk, int shifts,
                 int64_t plaquettes);

/* Counts a round trip when u, after it ended a round at the far end, has been in the vacuum. The
 * far end is the outermost shell, or with weight.wrap the wrapped vacuum's side of the ring. */
void record_round_trip(const Columns *columns, const Model *model, const Walk *walk, State *state);

/* Without lines: one visit to the vacuum, shared evenly by the sectors in the mask `sectors`. */
void record_vacuum(double *bin, uint64_t sectors, bool changed, int64_t area, int64_t plaquettes);

/* Sets ARRAY_LOG_SCALE from the weight. */
void record_scales(const Columns *columns, const Weights *weights, State *state);

/* Rewrites the open bin's columns of G and C from ARRAY_OPEN_VISITS. */
void record_project(const Columns *columns, const Weights *weights, State *state);

/* Appends the open bin to the state's new bins, and opens an empty one. */
void record_close_bin(const Columns *columns, const Weights *weights, State *state);

/* Drops the open bin and its visits. */
void record_discard(const Columns *columns, State *state);
