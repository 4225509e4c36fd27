/* The correlator of the lines at the evidence's place, and what several results take from it. Every
 * result of the lines reaches the bins through correlator_logs(). */
#pragma once

#include "z2surf/bins/line_blocks.h"
#include "z2surf/estimators/evidence.h"
#include "z2surf/estimators/plateau.h"

/* ln G or ln C at the ray_length() distances of a ray, up to a constant that all rays of the family
 * share. The caller destroys them. */
Quantities correlator_logs(Evidence *evidence, Ray ray, int axis);

/* That constant: the one of RAY_VACUUM. */
const Quantity *correlator_log_norm(Evidence *evidence);

/* The decay of C(y) along the place's axis; NULL if weight.reach cuts the plane. */
const Decay *correlator_decay(Evidence *evidence);

/* Its plateau, the user's or the automatic one; all 0 without a decay. */
const Plateau *correlator_plateau(Evidence *evidence);

/* From the critical point on no string exists, and any decay is an effect of the finite volume. */
bool has_no_string(const Model *model);
