/* Learns the weights of lines that move in levels. A *rise* is ln(Z_(j+1) / Z_j) from one level of
 * a link to the next, outwards and without any weight. The rises of a link add up to the change of
 * ln G along it, and their curvature is the barrier that the levels' weights must flatten.
 *
 * With r = t^((L - 2k) / K) for K levels, a rise is ln <r^(1/2)>_j - ln <r^(-1/2)>_(j+1). These are
 * means over the surfaces at one level, so they do not depend on the weights with which the line
 * got there, and they are kept as logarithms: one sample shows a fall of G by any factor. */
#pragma once

#include "z2surf/model/lines.h"

/* Adds a sample, `log_ratio` = ln r, from a level between 0 and K of a link of this class. Later
 * stages count for more, as they have better weights and a warmer surface. */
void rises_observe(const Families *families, Rise *rises, int link_class, int level,
                   double log_ratio, int64_t stage);

/* Ends a stage: sets every rise's value. Classes with little evidence follow their parents. Until
 * the last stage, a wall keeps the line out of the zones that it has not touched. The last replaces
 * the wall by a margin, which makes whatever is uncertain lean towards the vacuum. */
void rises_learn(const Model *model, const Families *families, bool last, Rise *rises);

/* The rounds in a stage, for a thermalisation of this many rounds. */
int64_t rises_stage_length(const Model *model, const Families *families, int64_t rounds);

/* The sum of a class's values. */
double rises_total(const Families *families, const Rise *rises, int link_class);
