#include "team.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/lattice/field_chunk.h"

static Block block_of(const Model *model, const Grid *grid, int rank) {
  Packing packing = model_packing(model);
  return block_make(&model->geometry, &packing, grid, rank);
}

static void create_line_buffers(Team *team, const Kernel *kernel) {
  int longest = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    longest = max_int(longest, team->block.extent[axis]);
  size_t ladders = (size_t)kfield_capacity(&team->model);
  team->nr_correction_room = allocate((size_t)longest, 4);
  team->worm = worm_create(&team->model, &team->block, kernel);
  if (team->model.levels > 1)
    team->mask = mask_create(&team->model, kernel);
  team->shares = allocate(SHARE_WORDS + ladders / 4 + 1, sizeof(uint64_t));
  team->news = allocate(NEWS_WORDS + ladders / 64 + 1, sizeof(uint64_t));
  team->kfield = kfield_create(&team->model.geometry);
  team->kfield.k = (uint16_t *)(team->shares + SHARE_WORDS);
  team->kfield.flipped = team->news + NEWS_WORDS;
}

Team *team_create(const Model *model, MPI_Comm comm, const Grid *grid, const Kernel *kernel) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  Team *team = allocate(1, sizeof *team);
  *team = (Team){.model = *model,
                 .columns = columns_make(model),
                 .plaquettes = geometry_plaquettes(&model->geometry),
                 .coordinator = rank == 0,
                 .block = block_of(model, grid, rank)};
  MPI_Comm_dup(comm, &team->comm);
  team->whole = region_whole(&team->block);
  /* A prime, so that the timed rounds do not keep step with the iterations. */
  team->timed_every = model_cubes_per_pass(model) < 100000 ? 61 : 1;
  team->sweeper = sweeper_make(&team->block, model->beta, kernel,
                               halo_create(&team->block, team->comm), &team->stopwatch);
  if (model_has_lines(model))
    create_line_buffers(team, kernel);
  if (model->algorithm == ALGORITHM_CLUSTER)
    team->cluster = cluster_create(&team->block, team->comm, model->beta, &team->sweeper);
  return team;
}

void team_destroy(Team *team) {
  if (team->worm)
    worm_destroy(team->worm);
  mask_destroy(team->mask);
  if (team->cluster)
    cluster_destroy(team->cluster);
  halo_destroy(team->sweeper.halo);
  kfield_destroy(&team->kfield);
  free(team->nr_correction_room);
  free(team->shares);
  free(team->news);
  MPI_Comm_free(&team->comm);
  free(team);
}

const Stopwatch *team_stopwatch(const Team *team) {
  return &team->stopwatch;
}

/* The block that is longest along every axis. */
static Block largest_block(const Model *model, const Grid *grid) {
  Block block = block_of(model, grid, 0);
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
  return block_of(model, grid, block_rank_at(&block, longest));
}

Footprint team_footprint(const Model *model, const Grid *grid, int replicas) {
  Block block = largest_block(model, grid);
  Columns columns = columns_make(model);
  double tables = (double)weights_bytes(&columns.families);
  for (int array = 0; array < ARRAY_COUNT; array++)
    tables += (double)sizeof(double) * (double)state_array_size(&columns, (StateArray)array);
  double each = replicas * (double)field_bytes(&block) + (double)halo_bytes(&block) +
                (double)sizeof(uint64_t) * (double)chunk_capacity(&block);
  if (model_has_lines(model))
    each += (double)worm_bytes(model, &block);
  if (model->levels > 1)
    each += (double)mask_bytes(model);
  if (model->algorithm == ALGORITHM_CLUSTER)
    each += (double)cluster_bytes(&block);
  return (Footprint){each + replicas * tables,
                     each * grid_size(&model->geometry, grid) + replicas * tables};
}

bool team_blocks_fit(const Model *model, const Grid *grid) {
  Block block = largest_block(model, grid);
  return model->algorithm != ALGORITHM_CLUSTER || box_volume(&block.box) <= CLUSTER_MAX_CUBES;
}
