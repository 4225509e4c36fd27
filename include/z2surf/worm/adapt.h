/* Learns the adaptive weight during thermalisation: ln(rho) as a function of the shell, such that
 * all shells are visited equally often.
 *
 * ln(rho) is linear between knots that spread geometrically. After each stage, the rise between
 * two knots moves by their difference in visits over all the visits they have had, so the steps
 * shrink as the evidence grows. The line is held inside the part that has been learnt, which
 * grows by one knot once the line has crossed it and come back three times: a wrong guess can
 * therefore never carry it away from the vacuum for good. */
#pragma once

#include "z2surf/model/lines.h"

/* The rounds in a stage, for a thermalisation of this many rounds. */
int64_t adapt_stage_length(const Model *model, const Families *families, int64_t rounds);

/* Ends stage number `stage`, counted from 1, which made these visits, by separation. `profile` and
 * `confidence` are by shell, start as zeros, and are all that it remembers. The last stage extends
 * the profile, cautiously, to the shells that were not reached. */
void adapt_profile(const Families *families, const double *visits, int64_t stage, bool last,
                   double *profile, double *confidence);
