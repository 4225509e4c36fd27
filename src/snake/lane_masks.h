/* Levels. At s = level / levels, a rung of the ladder that u is about to take weighs t^(1 - s) if
 * it is occupied and t^s if not. That is a mixture of the plain weight and the one of the flipped
 * rung. So each sweep first draws, for each rung and given its state, which of the two holds, and
 * then sees the rungs through that mask with the plain rule. */
#pragma once

#include "z2surf/cubes/kernel.h"
#include "z2surf/snake/lane_field.h"

typedef struct LaneMasks LaneMasks;

/* NULL without levels. */
LaneMasks *lane_masks_create(const Stations *stations, double t, const Slab *slab,
                             const Kernel *kernel);
void lane_masks_destroy(LaneMasks *masks);

/* The mask of the ladder up axis i, laid out as a column; NULL if no lane of the bank has one. */
const Lanes *lane_masks_draw(LaneMasks *masks, int bank, int i, const LaneRungs *rungs,
                             const Stream *stream);
