#include "one_surface.h"

#include <math.h>

#include "z2surf/model/plaquette.h"

void one_surface_team_init(Team *team, const Kernel *kernel) {
  SurfaceTeam *own = team->own;
  own->block = surface_block(&team->model, &team->grid, team->rank);
  own->whole = region_whole(&own->block);
  own->sweeper = sweeper_make(&own->block, plaquette_weight(&team->model), kernel,
                              halo_create(&own->block, team->comm), &team->stopwatch);
}

void one_surface_team_clear(Team *team) {
  halo_destroy(((SurfaceTeam *)team->own)->sweeper.halo);
}

Block one_surface_largest_block(const Model *model, const Grid *grid) {
  Block block = surface_block(model, grid, 0);
  int longest[MAX_DIMENSION] = {0};
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    for (int part = 0, most = 0; part < block.parts[axis]; part++) {
      int length = grid_cut(block.extent[axis], axis, block.parts[axis], part + 1) -
                   grid_cut(block.extent[axis], axis, block.parts[axis], part);
      if (length > most) {
        most = length;
        longest[axis] = part;
      }
    }
  return surface_block(model, grid, block_rank_at(&block, longest));
}

void one_surface_arrays(const Model *model, ArrayShape arrays[MAX_ARRAYS]) {
  Families families = families_make(model);
  int64_t rises = families_rises(&families) * (int64_t)(sizeof(Rise) / sizeof(double));
  arrays[ARRAY_PROFILE] = (ArrayShape){"profile", families.shells};
  arrays[ARRAY_CONFIDENCE] = (ArrayShape){"confidence", families.shells};
  arrays[ARRAY_OPEN_VISITS] = (ArrayShape){"open_visits", families.separations};
  arrays[ARRAY_HISTOGRAM] = (ArrayShape){"histogram", families.separations};
  arrays[ARRAY_RISES] = (ArrayShape){rises > 0 ? "rises" : NULL, rises};
}

double one_surface_round_flips(const Model *model) {
  return model->sweeps * (double)model_cubes_per_pass(model);
}

double one_surface_round_cost(const Model *model, const Grid *grid) {
  const double hop_cost = 1500; /* of a collective call */
  Packing packing = model_packing(model);
  return model->sweeps * grid_cost(&model->geometry, &packing, grid) +
         2 * hop_cost * log2(grid_size(&model->geometry, grid));
}

Needs one_surface_needs(const Block *largest) {
  return (Needs){.shared = (double)halo_bytes(largest) +
                           (double)sizeof(uint64_t) * (double)chunk_capacity(largest),
                 .field = (double)field_bytes(largest)};
}

void one_surface_heat(Chain *chain) {
  const SurfaceTeam *team = chain->team->own;
  Sweeper sweeper = team->sweeper;
  sweeper.odds = bernoulli_make((double[]){1, 1, 1});
  sweeper.odds.lazy = true;
  CubeTally tally = {0};
  Sweep sweep = {chain->seed, 0, PURPOSE_HOT_START, &team->whole, NULL};
  sweep_run(&sweeper, &sweep, chain->state.field, &tally);
  ((SurfaceChain *)chain->own)->area_share += tally.area;
}

void one_surface_restored(Chain *chain) {
  halo_refresh(((SurfaceTeam *)chain->team->own)->sweeper.halo, chain->state.field);
  ((SurfaceChain *)chain->own)->area_share = field_area(chain->state.field);
}

void one_surface_reduce(Chain *chain, uint64_t *shares, int words) {
  Team *team = chain->team;
  Round *round = &chain->round;
  round->area = ((SurfaceChain *)chain->own)->area_share;
  if (block_is_whole(&((SurfaceTeam *)team->own)->block))
    return;
  bool coordinator = chain->state.coordinator;
  shares[SHARE_AREA] = (uint64_t)round->area;
  shares[SHARE_TRIED] = (uint64_t)round->cubes.tried;
  shares[SHARE_TAKEN] = (uint64_t)round->cubes.taken;
  MPI_Reduce(coordinator ? MPI_IN_PLACE : shares, coordinator ? shares : NULL, words, MPI_UINT64_T,
             MPI_SUM, 0, team->comm);
  stopwatch_lap(&team->stopwatch, PHASE_REDUCTION);
  round->area = (int64_t)shares[SHARE_AREA];
  round->cubes.tried = (int64_t)shares[SHARE_TRIED];
  round->cubes.taken = (int64_t)shares[SHARE_TAKEN];
}
