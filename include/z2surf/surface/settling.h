/* Whether a replica's thermalisation has lasted long enough, judged from its second half alone. If
 * not, it doubles, so that the next judgement rests on new rounds only. */
#pragma once

#include "z2surf/model/lines.h"

/* The second half is cut into this many blocks. */
enum { SETTLING_BLOCKS = 16 };

/* All zero at the start of a second half. Doubles only: a checkpoint stores it. */
typedef struct {
  double area; /* summed over the rounds of the open block */
  /* Of the closed blocks' means. Deviations are from the first, and steps from the one before. */
  double blocks, first, last, deviations, squared_deviations, squared_steps;
  /* Of the lines: passages between the vacuum and the goal, whether the goal came last, and the
   * largest distance. */
  double passages, outside, farthest;
} Settling;

void settling_close_block(Settling *settling, int64_t rounds);

/* Notes where the lines along direction 0 were in a stage of learning, from its visits. */
void settling_add_stage(Settling *settling, const Model *model, const Family *family,
                        const double *visits);

/* Whether to go on, after a thermalisation of `growth` times the first length. */
bool settling_wants_more(const Settling *settling, const Model *model, int64_t growth);
