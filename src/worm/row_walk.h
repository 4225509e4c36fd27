/* PS steps that choose u among the sites of a row, for short lines. */
#pragma once

#include "walker.h"

/* Tables of one plane, which must lie in a field and outlive them. */
typedef struct Rows Rows;

Rows *rows_create(const Plane *plane, int span);
void rows_destroy(Rows *rows);
int64_t rows_bytes(const Family *family);

/* Like shift_loop(): steps until they are used up or the vacuum is reached, but at least one. The
 * axes take turns: with n steps left, it is axis (n + first_axis) modulo their number. */
void row_walk(Walker *walker, int first_axis);
