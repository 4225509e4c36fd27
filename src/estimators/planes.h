/* Planes whose wrapping number seldom changes. */
#pragma once

#include "z2surf/estimators/evidence.h"

/* How uncertain the probability is that a plane wraps, if its wrapping number changed too seldom
 * for the Gamma-method to tell; else 0. The vacuum must have been seen. */
double stuck_plane_error(const Model *model, const Sample *sample, const ColumnBlock *sectors,
                         int plane);
