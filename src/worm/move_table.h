/* Every move of line u on a small plane, tabulated by its site and by its gap to v. It says what
 * the increments would, at half the cost a step, for D = 3 and ladders of one word. */
#pragma once

#include "move_increments.h"

/* A site or a gap is numbered x[0] * extent[1] + x[1], by the family's axes. */
enum { TABLE_BITS = 16, TABLE_MOVES = 4 };

typedef struct {
  uint32_t ladder; /* its word in the field */
  uint32_t change; /* XOR of the sites' numbers, and above TABLE_BITS that of the sectors */
} SiteMove;

typedef struct {
  uint32_t ratio;      /* the place of the weights' ratio, within the family */
  uint16_t change;     /* XOR of the gaps' numbers */
  uint16_t separation; /* folded, before the move */
} GapMove;

typedef struct MoveTable {
  SiteMove (*site)[TABLE_MOVES];
  GapMove (*gap)[TABLE_MOVES];
} MoveTable;

/* What a table for this plane needs, or 0 if it cannot have one. */
int64_t move_table_bytes(const Family *family, const Rungs *rungs);

/* The plane's window must be the whole. */
MoveTable *move_table_create(const Plane *plane);
void move_table_destroy(MoveTable *table);
