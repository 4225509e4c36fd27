/* What the kinds of chain with one surface share: its block, its cube flips and its area. */
#pragma once

#include "kind.h"
#include "z2surf/cubes/sweep.h"
#include "z2surf/surface/surface.h"

/* The arrays of the worm. Chains without lines store them too, with no entries. */
enum {
  ARRAY_PROFILE = ARRAY_OF_KIND, /* by shell: ln(rho) of the adaptive weight */
  ARRAY_CONFIDENCE,              /* by shell: how much evidence the adaptive weight rests on */
  ARRAY_OPEN_VISITS, /* by separation: visits in the open bin, or in the stage of learning */
  ARRAY_HISTOGRAM,   /* by separation: visits in all closed bins */
  ARRAY_RISES        /* by class of link and level: what the steps between levels have shown */
};

/* The first member of such a team's `own`. */
typedef struct {
  Block block;
  Region whole;
  Sweeper sweeper;
} SurfaceTeam;

/* The first member of such a chain's `own`. The ranks' shares add up to the area. Each counts its
 * own block's flips, and the coordinator those of the worm too. */
typedef struct {
  int64_t area_share;
} SurfaceChain;

/* The words that a reduction begins with. */
enum { SHARE_AREA, SHARE_TRIED, SHARE_TAKEN, SHARE_WORDS };

void one_surface_team_init(Team *team, const Kernel *kernel);
void one_surface_team_clear(Team *team);

/* The block that is longest along every axis. */
Block one_surface_largest_block(const Model *model, const Grid *grid);

/* Members of a ChainKind, or what they start from. */
void one_surface_arrays(const Model *model, ArrayShape arrays[MAX_ARRAYS]);
double one_surface_round_flips(const Model *model);
double one_surface_round_cost(const Model *model, const Grid *grid);
Needs one_surface_needs(const Block *largest);
void one_surface_heat(Chain *chain);
void one_surface_restored(Chain *chain);

/* Sums `shares`, whose first words it fills in from the round's cubes, onto the coordinator. There
 * it completes the round's cubes and area. */
void one_surface_reduce(Chain *chain, uint64_t *shares, int words);
