/* Chains with a worm: their buffers, and the weight that they learn while they thermalise. */
#include "worm_kind.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/worm/adapt.h"
#include "z2surf/worm/rises.h"

static bool learns(const Model *model) {
  return model->weight == WEIGHT_ADAPTIVE || model_walks_levels(model);
}

static const char *grid_obstacle(const Model *model, const Grid *grid) {
  return model->patch != PATCH_ALL && grid_size(&model->geometry, grid) > 1
             ? "with a finite patch a chain runs on one rank"
             : NULL;
}

static double round_cost(const Model *model, const Grid *grid) {
  const double shift_cost = 10;
  return one_surface_round_cost(model, grid) + shift_cost * model->shifts;
}

static Needs needs_of(const Model *model, const Grid *grid) {
  Block block = one_surface_largest_block(model, grid);
  Families families = families_make(model);
  Needs needs = one_surface_needs(&block);
  needs.shared += (double)(worm_bytes(model, &block) + (model->levels > 1 ? mask_bytes(model) : 0));
  needs.coordinator = (double)weights_bytes(&families);
  return needs;
}

static void create_team(Team *team, const Kernel *kernel) {
  const Model *model = &team->model;
  WormTeam *own = team->own = allocate(1, sizeof *own);
  one_surface_team_init(team, kernel);
  int longest = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    longest = max_int(longest, own->surface.block.extent[axis]);
  size_t ladders = (size_t)kfield_capacity(model);
  own->families = families_make(model);
  own->learns = learns(model);
  own->nr_correction_room = allocate((size_t)longest, 4);
  own->worm = worm_create(model, &own->surface.block, kernel);
  own->mask = model->levels > 1 ? mask_create(model, kernel) : NULL;
  own->shares = allocate(SHARE_WORDS + ladders / 4 + 1, sizeof(uint64_t));
  own->news = allocate(NEWS_WORDS + ladders / 64 + 1, sizeof(uint64_t));
  own->kfield = kfield_create(&model->geometry);
  own->kfield.k = (uint16_t *)(own->shares + SHARE_WORDS);
  own->kfield.flipped = own->news + NEWS_WORDS;
}

static void destroy_team(Team *team) {
  WormTeam *own = team->own;
  worm_destroy(own->worm);
  mask_destroy(own->mask);
  kfield_destroy(&own->kfield);
  free(own->nr_correction_room);
  free(own->shares);
  free(own->news);
  one_surface_team_clear(team);
  free(own);
}

static void refresh_weights(Chain *chain) {
  double *const *arrays = chain->state.arrays;
  weights_fill(&((WormChain *)chain->own)->weights, &chain->team->model, chain->round.families,
               arrays[ARRAY_PROFILE], (const Rise *)arrays[ARRAY_RISES]);
  recorder_scale(&chain->recorder, &chain->round);
}

static void create_chain(Chain *chain) {
  const WormTeam *team = chain->team->own;
  WormChain *own = chain->own = allocate(1, sizeof *own);
  if (!chain->state.coordinator)
    return;
  own->weights = weights_create(&team->families);
  own->sector_visits = chain->state.arrays[ARRAY_OPEN_BIN] +
                       layout_find(&chain->team->schema.layout, "sector")->first;
  chain->round.walk = &own->walk;
  chain->round.families = &team->families;
  chain->round.weights = &own->weights;
  chain->round.visits = chain->state.arrays[ARRAY_OPEN_VISITS];
  refresh_weights(chain);
}

static void destroy_chain(Chain *chain) {
  weights_destroy(&((WormChain *)chain->own)->weights);
  free(chain->own);
}

static void restored(Chain *chain) {
  one_surface_restored(chain);
  if (chain->state.coordinator && learns(&chain->team->model))
    refresh_weights(chain);
}

static int64_t stage_rounds(const Model *model, int64_t rounds) {
  Families families = families_make(model);
  if (model_walks_levels(model))
    return rises_stage_length(model, &families, rounds);
  return learns(model) ? adapt_stage_length(model, &families, rounds) : rounds;
}

static void watch_stage(Chain *chain) {
  if (learns(&chain->team->model))
    settling_add_stage(&chain->state.settling, &chain->team->model, chain->round.families->family,
                       chain->round.visits);
}

static void forget_visits(Chain *chain) {
  memset(chain->state.arrays[ARRAY_OPEN_VISITS], 0,
         (size_t)chain->round.families->separations * sizeof(double));
}

static void end_stage(Chain *chain) {
  const Model *model = &chain->team->model;
  State *state = &chain->state;
  bool last = state->round == chain_thermalization_rounds(chain);
  if (model_walks_levels(model))
    rises_learn(model, chain->round.families, last, (Rise *)state->arrays[ARRAY_RISES]);
  else if (learns(model))
    adapt_profile(chain->round.families, chain->round.visits,
                  (state->round + chain->stage_rounds - 1) / chain->stage_rounds, last,
                  state->arrays[ARRAY_PROFILE], state->arrays[ARRAY_CONFIDENCE]);
  if (learns(model))
    refresh_weights(chain);
  forget_visits(chain);
}

static void end_bin(Chain *chain) {
  for (int64_t index = 0; index < chain->round.families->separations; index++)
    chain->state.arrays[ARRAY_HISTOGRAM][index] += chain->round.visits[index];
  forget_visits(chain);
}

const ChainKind worm_kind = {.format = &surface_format,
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
                             .restored = restored,
                             .round = worm_round,
                             .stage_rounds = stage_rounds,
                             .watch_stage = watch_stage,
                             .end_stage = end_stage,
                             .end_bin = end_bin};
