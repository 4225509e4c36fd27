/* Knowing a point by its settings, however they were spelt or ordered. Local.
 *
 * The points are all those of the axes, in their order. They still have the names that their values
 * give them, and in place of a seed of their own the one that was typed. */
#pragma once

#include "axes.h"
#include "z2surf/campaign/points.h"

/* Fails if two values of a variable give the same settings, whatever the other variables are.
 * That is allowed only where both have runs already. */
bool likeness_check_values(const Axes *axes, const Points *points, Error *error);

/* Moves each point whose own directory is not among the siblings to one that has its settings
 * under another name, if there is one. The notice tells of that. */
void likeness_adopt(const Axes *axes, const Source *source, const Words *siblings, Points *points,
                    Error *notice);
