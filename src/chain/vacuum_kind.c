/* Chains without lines: CF alone, or after a cluster update. */
#include <stdlib.h>

#include "one_surface.h"
#include "z2surf/base/memory.h"
#include "z2surf/cluster/cluster.h"
#include "z2surf/model/plaquette.h"

typedef struct {
  SurfaceTeam surface;
  Cluster *cluster; /* or NULL */
} VacuumTeam;

static bool has_clusters(const Model *model) {
  return model->algorithm == ALGORITHM_CLUSTER;
}

static const char *grid_obstacle(const Model *model, const Grid *grid) {
  if (!has_clusters(model))
    return NULL;
  Block block = one_surface_largest_block(model, grid);
  return box_volume(&block.box) > CLUSTER_MAX_CUBES
             ? "the blocks would have too many cubes for the cluster update's 32-bit labels"
             : NULL;
}

static double round_cost(const Model *model, const Grid *grid) {
  Packing packing = model_packing(model);
  return one_surface_round_cost(model, grid) +
         (has_clusters(model) ? cluster_cost(&model->geometry, &packing, grid) : 0);
}

static Needs needs_of(const Model *model, const Grid *grid) {
  Block block = one_surface_largest_block(model, grid);
  Needs needs = one_surface_needs(&block);
  needs.shared += has_clusters(model) ? (double)cluster_bytes(&block) : 0;
  return needs;
}

static void create_team(Team *team, const Kernel *kernel) {
  VacuumTeam *own = team->own = allocate(1, sizeof *own);
  one_surface_team_init(team, kernel);
  if (has_clusters(&team->model))
    own->cluster = cluster_create(&own->surface.block, team->comm,
                                  plaquette_complement(&team->model), &own->surface.sweeper);
}

static void destroy_team(Team *team) {
  VacuumTeam *own = team->own;
  if (own->cluster)
    cluster_destroy(own->cluster);
  one_surface_team_clear(team);
  free(own);
}

static void create_chain(Chain *chain) {
  chain->own = allocate(1, sizeof(SurfaceChain));
}

static void destroy_chain(Chain *chain) {
  free(chain->own);
}

static void run_round(Chain *chain) {
  const VacuumTeam *team = chain->team->own;
  SurfaceChain *own = chain->own;
  State *state = &chain->state;
  Round *round = &chain->round;
  round->sectors = UINT64_C(1) << state->lines.sector;
  if (team->cluster) {
    Outcome outcome = cluster_update(team->cluster, chain->seed, state->round, state->field);
    round->sectors = outcome.allowed;
    state->lines.sector = outcome.sector;
    own->area_share = field_area(state->field);
  }
  int passes = chain->team->model.sweeps;
  Sweep sweep = {chain->seed, state->round * passes, 0, &team->surface.whole, NULL};
  round->cubes = (CubeTally){0};
  for (int pass = 0; pass < passes; pass++, sweep.step++)
    sweep_run(&team->surface.sweeper, &sweep, state->field, &round->cubes);
  own->area_share += round->cubes.area;
  uint64_t shares[SHARE_WORDS];
  one_surface_reduce(chain, shares, SHARE_WORDS);
  round->sector_changed = state->lines.sector != state->vacuum_sector;
  state->vacuum_sector = state->lines.sector;
}

const ChainKind vacuum_kind = {.format = &surface_format,
                               .arrays = one_surface_arrays,
                               .grid_obstacle = grid_obstacle,
                               .round_flips = one_surface_round_flips,
                               .round_cost = round_cost,
                               .needs = needs_of,
                               .team_create = create_team,
                               .team_destroy = destroy_team,
                               .chain_create = create_chain,
                               .chain_destroy = destroy_chain,
                               .heat = one_surface_heat,
                               .restored = one_surface_restored,
                               .round = run_round};
