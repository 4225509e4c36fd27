/* Every move of line u on a small plane, tabulated by its site and by its gap to v. It says what
 * the compass would, at half the cost a step, for D = 3 and ladders of one word. */
#pragma once

#include "compass.h"

/* A site or a gap is numbered x[0] * extent[1] + x[1], by the family's axes. */
enum { ATLAS_BITS = 16, ATLAS_MOVES = 4 };

typedef struct {
  uint32_t ladder; /* its word in the field */
  uint32_t change; /* XOR of the sites' numbers, and above ATLAS_BITS that of the sectors */
} SiteMove;

typedef struct {
  uint32_t ratio;      /* the place of the weights' ratio, within the family */
  uint16_t change;     /* XOR of the gaps' numbers */
  uint16_t separation; /* folded, before the move */
} GapMove;

typedef struct Atlas {
  SiteMove (*site)[ATLAS_MOVES];
  GapMove (*gap)[ATLAS_MOVES];
} Atlas;

/* NULL if this plane cannot have one. Its window must be the whole. */
Atlas *atlas_create(const Plane *plane);
void atlas_destroy(Atlas *atlas);
