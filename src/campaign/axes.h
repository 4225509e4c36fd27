/* The variables of one scan with their values. Its points are all combinations, numbered so that
 * the last variable changes fastest. */
#pragma once

#include "variable.h"

typedef struct {
  Variable variable;
  Words values;
} ScanAxis;

typedef struct {
  int count, points;
  ScanAxis list[VARIABLE_COUNT];
} Axes;

/* Reads VARIABLE VALUE... for each variable. A word of several lines is as many values. Refuses
 * variables that collide and too many points, but no value. Destroy the result after a failure too.
 */
bool axes_parse(const char *const *words, int count, Axes *axes, Error *error);
void axes_destroy(Axes *axes);

/* The place of a point's value among those of an axis. */
int axes_index(const Axes *axes, int axis, int point);
Choice axes_choice(const Axes *axes, int point);

/* Whether run.seed is the only variable. Its values are then the seeds themselves. */
bool axes_give_seeds(const Axes *axes);
