/* The ranks of a chain: their grid, their memory, and what their replicas share. */
#include <math.h>
#include <stdlib.h>

#include "kind.h"
#include "z2surf/base/memory.h"

Team *team_create(const Model *model, MPI_Comm comm, const Grid *grid, const Kernel *kernel) {
  Team *team = allocate(1, sizeof *team);
  *team = (Team){.model = *model,
                 .kind = chain_kind(model),
                 .schema = chain_schema(model),
                 .grid = *grid,
                 /* A prime, so that the timed rounds do not keep step with the iterations. */
                 .timed_every = model_cubes_per_pass(model) < 100000 ? 61 : 1};
  MPI_Comm_rank(comm, &team->rank);
  MPI_Comm_dup(comm, &team->comm);
  team->kind->team_create(team, kernel);
  return team;
}

void team_destroy(Team *team) {
  team->kind->team_destroy(team);
  MPI_Comm_free(&team->comm);
  free(team);
}

const Stopwatch *team_stopwatch(const Team *team) {
  return &team->stopwatch;
}

void team_time_every_round(Team *team) {
  team->timed_every = 1;
}

Footprint team_footprint(const Model *model, const Grid *grid, int replicas) {
  Needs needs = chain_kind(model)->needs(model, grid);
  Schema schema = chain_schema(model);
  for (int array = 0; array < MAX_ARRAYS; array++)
    needs.coordinator += (double)sizeof(double) * (double)schema.arrays[array].size;
  double each = needs.shared + replicas * needs.field;
  return (Footprint){each + replicas * needs.coordinator,
                     each * grid_size(&model->geometry, grid) + replicas * needs.coordinator};
}

const char *team_grid_obstacle(const Model *model, const Grid *grid) {
  return chain_kind(model)->grid_obstacle(model, grid);
}

double team_round_flips(const Model *model) {
  return chain_kind(model)->round_flips(model);
}

double team_round_cost(const Model *model, const Grid *grid) {
  return chain_kind(model)->round_cost(model, grid);
}

static double cost_if_possible(const Grid *grid, const void *model) {
  return team_grid_obstacle(model, grid) ? INFINITY : team_round_cost(model, grid);
}

bool team_choose_grid(const Model *model, int ranks, Grid *grid) {
  Packing packing = model_packing(model);
  return grid_choose_by(&model->geometry, &packing, ranks, cost_if_possible, model, grid);
}
