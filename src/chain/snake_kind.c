/* Chains of the snake. All that they learn in thermalisation is the constant c of each link. */
#include <math.h>
#include <string.h>

#include "kind.h"

enum {
  ARRAY_COUNTS = ARRAY_OF_KIND, /* see ratios.h: of the open bin, or of the stage */
  ARRAY_LOG_RATIOS              /* by link: ln c */
};

static void arrays_of(const Model *model, ArrayShape arrays[MAX_ARRAYS]) {
  Stations stations = stations_create(model);
  Ratios ratios = ratios_create(model, &stations);
  arrays[ARRAY_COUNTS] = (ArrayShape){"ladder_counts", ratios.size};
  arrays[ARRAY_LOG_RATIOS] = (ArrayShape){"log_ratios", stations.link_count};
  ratios_destroy(&ratios);
  stations_destroy(&stations);
}

static const char *grid_obstacle(const Model *model, const Grid *grid) {
  return grid_size(&model->geometry, grid) == grid->ranks[0] &&
                 grid->ranks[0] <= model->geometry.extent[0] / 2
             ? NULL
             : "the snake is cut only along its lines, into blocks of two layers or more";
}

/* The last rank has the most layers. */
static Slab largest_slab(const Model *model, const Grid *grid) {
  return slab_make(&model->geometry, grid->ranks[0], grid->ranks[0] - 1);
}

static Patches patches_of(const Model *model) {
  Stations stations = stations_create(model);
  Patches patches = patches_make(&stations);
  stations_destroy(&stations);
  return patches;
}

static double vectors_a_layer(const Model *model, const Patches *patches) {
  return (double)patches_columns(patches) * model->snake.banks *
         (model->geometry.dimension == 3 ? 1 : 4);
}

static double round_flips(const Model *model) {
  Patches patches = patches_of(model);
  return vectors_a_layer(model, &patches) * model->geometry.extent[0] * LANES;
}

static double round_cost(const Model *model, const Grid *grid) {
  /* Of a vector of cubes, of the coordinator's counts in a step, and of a step's messages. */
  const double cube_cost = 6, count_cost = 1000, message_cost = 2000, ghost_layers = 3;
  Patches patches = patches_of(model);
  bool cut = grid->ranks[0] > 1;
  return cube_cost * vectors_a_layer(model, &patches) *
             (largest_slab(model, grid).layers + cut * ghost_layers) +
         (count_cost + cut * message_cost) * patches.steps * model->snake.banks;
}

static Needs needs_of(const Model *model, const Grid *grid) {
  Slab slab = largest_slab(model, grid);
  Stations stations = stations_create(model);
  double bank = (double)sizeof(Lanes) * (double)slab_bank_size(&slab), chunk = fmin(bank, 1 << 22);
  Needs needs = {.shared = snake_bytes(&stations, &slab) + chunk,
                 .field = bank * model->snake.banks};
  stations_destroy(&stations);
  return needs;
}

static void create_team(Team *team, const Kernel *kernel) {
  team->own = snake_create(&team->model, team->comm, kernel, &team->stopwatch);
  team->timed_every = 7; /* it reads the clock in every step */
}

static void destroy_team(Team *team) {
  snake_destroy(team->own);
}

static void create_chain(Chain *chain) {
  chain->round.snake = snake_last_round(chain->team->own);
  chain->round.ladder_counts = chain->state.arrays[ARRAY_COUNTS];
  chain->round.log_ratios = chain->state.arrays[ARRAY_LOG_RATIOS];
  chain->team->kind->restored(chain);
}

static void destroy_chain(Chain *chain) {
  (void)chain;
}

static void heat(Chain *chain) {
  lane_sweep_heat(snake_sweeper(chain->team->own), chain->state.field, chain->seed);
}

static void restored(Chain *chain) {
  lane_sweep_refresh(snake_sweeper(chain->team->own), chain->state.field);
  if (chain->state.coordinator)
    recorder_scale(&chain->recorder, &chain->round);
}

static void run_round(Chain *chain) {
  State *state = &chain->state;
  snake_round(chain->team->own, state->field, chain->seed, state->round,
              state->arrays[ARRAY_COUNTS]);
  chain->round.area = chain->round.snake->area;
  chain->round.plaquettes = chain->round.snake->plaquettes;
}

/* The constants come from the second half. */
static int64_t stage_rounds(const Model *model, int64_t rounds) {
  (void)model;
  return (rounds + 1) / 2;
}

static void forget_counts(Chain *chain) {
  memset(chain->state.arrays[ARRAY_COUNTS], 0,
         (size_t)chain->round.snake->ratios->size * sizeof(double));
}

static void end_stage(Chain *chain) {
  const Ratios *ratios = chain->round.snake->ratios;
  if (chain->state.round == chain_thermalization_rounds(chain)) {
    for (int link = 0; link < ratios->stations->link_count; link++)
      chain->state.arrays[ARRAY_LOG_RATIOS][link] =
          ratios_solve(ratios, chain->round.ladder_counts, link);
    recorder_scale(&chain->recorder, &chain->round);
  }
  forget_counts(chain);
}

const ChainKind snake_kind = {.format = &lane_format,
                              .arrays = arrays_of,
                              .grid_obstacle = grid_obstacle,
                              .round_flips = round_flips,
                              .round_cost = round_cost,
                              .needs = needs_of,
                              .team_create = create_team,
                              .team_destroy = destroy_team,
                              .chain_create = create_chain,
                              .chain_destroy = destroy_chain,
                              .heat = heat,
                              .restored = restored,
                              .round = run_round,
                              .stage_rounds = stage_rounds,
                              .end_stage = end_stage,
                              .end_bin = forget_counts};
