/* Defaults, and the rough physics behind them. They are tuned by error^2 x time, and depend on the
 * model alone. A later release may change all of it, since a run stores what it started with: so no
 * chain may read it. */
#pragma once

#include "z2surf/model/model.h"

/* About 1 / sqrt(sigma) on a large lattice, and 0 from the transition on. */
double tuning_string_size(const Model *model);

/* Whether the plane across the lines of direction 0 squeezes a rough string. */
bool tuning_is_narrow(const Model *model);

/* A rough string tension, and 0 where lines along direction 0 are not confined. */
double tuning_tension(const Model *model);

/* About V(1), so that ln G falls most steeply by L0 times this. */
double tuning_first_force(const Model *model);

/* Whether the plain step cannot follow that fall. */
bool tuning_is_steep(const Model *model);

/* How far a weight with a given mass is from lines that have this energy: the logarithm of the
 * factor by which the visits then change across the plane, positive if they gather far out. It is 0
 * for other weights, and if that factor is small or the mass is within `tolerance` of the energy.
 */
double tuning_weight_misfit(const Model *model, double energy, double tolerance);

/* The same with the rough string tension of this beta in place of a measured energy. */
double tuning_expected_misfit(const Model *model);

/* Each reads the geometry, beta, the algorithm, the patch and the weight, and the ones before it.
 * `automatic` says whether the patch was "auto". */
int tuning_patch(const Model *model);
int tuning_sweeps(const Model *model);
int tuning_levels(const Model *model, bool automatic);
int tuning_patches(const Model *model, bool automatic);
int tuning_span(const Model *model);
int tuning_shifts(const Model *model);
int64_t tuning_thermalization(const Model *model);
