/* The passes of kernel.h for one vector layer. The caller gives them their random decisions. */
#pragma once

#include "batch.h"
#include "z2surf/cubes/kernel.h"

/* Leaves only the accepted proposals in the batch's bits. */
typedef void Decide(Batch *batch, const Stream *stream, const Bernoulli *odds);

/* What bernoulli.h gives for the items from 0 to count - 1, whatever class a bit may have. */
typedef struct {
  uint64_t *of_class[BERNOULLI_CLASSES]; /* each with room for a further vector */
  int count;
  int last_items;     /* of so many items at the end, */
  uint64_t last_bits; /* only these bits are needed */
} Outcomes;

typedef void DrawOutcomes(const Outcomes *outcomes, const Stream *stream, const Bernoulli *odds);

void OF_LAYER(flip_cubes)(Field *field, const CubePass *pass, Decide *decide, CubeTally *tally);
void OF_LAYER(flip_patch)(Field *field, const PatchPass *pass, DrawOutcomes *draw,
                          CubeTally *tally);
void OF_LAYER(flip_small_patch)(Field *field, const PatchPass *pass, Decide *decide,
                                CubeTally *tally);
extern const LaneKernel OF_LAYER(lane_kernel);
