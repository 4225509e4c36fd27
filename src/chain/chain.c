/* A chain's life: thermalisation with its stages of learning, and then the bins. */
#include <stdlib.h>

#include "team.h"
#include "z2surf/base/memory.h"
#include "z2surf/measure/record.h"
#include "z2surf/worm/adapt.h"
#include "z2surf/worm/rises.h"

static void refresh_weights(Chain *chain) {
  Team *team = chain->team;
  weights_fill(&chain->weights, &team->model, &team->columns.families,
               chain->state.arrays[ARRAY_PROFILE], (const Rise *)chain->state.arrays[ARRAY_RISES]);
  record_scales(&team->columns, &chain->weights, &chain->state);
}

static bool learns(const Model *model) {
  return model_has_lines(model) && (model->weight == WEIGHT_ADAPTIVE || model_walks_levels(model));
}

static int64_t warm_up(const Chain *chain) {
  return calendar_round(&chain->calendar, 0);
}

static int64_t stage_length(const Chain *chain) {
  const Model *model = &chain->team->model;
  const Families *families = &chain->team->columns.families;
  if (model_walks_levels(model))
    return rises_stage_length(model, families, warm_up(chain));
  return learns(model) ? adapt_stage_length(model, families, warm_up(chain)) : warm_up(chain);
}

static void set_thermalization(Chain *chain, int64_t iterations) {
  chain->calendar.thermalization = chain->state.thermalization = iterations;
  chain->stage_rounds = stage_length(chain);
}

Chain *chain_create(Team *team, int replica, const Calendar *calendar) {
  const Model *model = &team->model;

  Chain *chain = allocate(1, sizeof *chain);
  *chain = (Chain){.team = team,
                   .state = state_create(&team->columns, &team->block, replica, team->coordinator),
                   .seed = {model_key(model), replica, model->generator},
                   .calendar = *calendar,
                   .least_thermalization = calendar->thermalization};
  set_thermalization(chain, calendar->thermalization);
  if (team->coordinator) {
    chain->weights = weights_create(&team->columns.families);
    refresh_weights(chain);
  }
  return chain;
}

void chain_destroy(Chain *chain) {
  weights_destroy(&chain->weights);
  state_destroy(&chain->state);
  free(chain);
}

/* The first multiple of `period`, counted from `origin`, that comes after `round`. */
static int64_t next_multiple(int64_t round, int64_t origin, int64_t period) {
  return round + period - (round - origin) % period;
}

static void run_until(Chain *chain, int64_t end) {
  Team *team = chain->team;
  int64_t timed = next_multiple(chain->state.round - 1, -team->timed_every, team->timed_every);
  for (; chain->state.round < end; chain->state.round++) {
    bool now = chain->state.round == timed;
    stopwatch_start(&team->stopwatch, now ? team->timed_every : 0);
    timed += now ? team->timed_every : 0;
    round_run(chain);
    if (chain->watched)
      chain->state.settling.area += (double)chain->area;
  }
}

/* The rounds in one of the blocks that end with thermalisation; 0 if that cannot grow. */
static int64_t settling_block(const Chain *chain) {
  bool may_grow = chain->calendar.thermalization < chain->calendar.max_thermalization;
  return may_grow ? max_int64(1, warm_up(chain) / 2 / SETTLING_BLOCKS) : 0;
}

/* Each replica decides for itself, so that it is the same chain whatever others there are. */
static void extend_if_unsettled(Chain *chain) {
  Team *team = chain->team;
  const Calendar *calendar = &chain->calendar;
  int more =
      team->coordinator &&
      settling_wants_more(&chain->state.settling, &team->model, team->columns.families.family,
                          calendar->thermalization / chain->least_thermalization);
  MPI_Bcast(&more, 1, MPI_INT, 0, team->comm);
  chain->state.settling = (Settling){0};
  if (more)
    set_thermalization(chain,
                       min_int64(2 * calendar->thermalization, calendar->max_thermalization));
}

static void end_stage(Chain *chain) {
  Team *team = chain->team;
  State *state = &chain->state;
  const Families *families = &team->columns.families;
  bool last = state->round == warm_up(chain);
  if (model_walks_levels(&team->model))
    rises_learn(&team->model, families, last, (Rise *)state->arrays[ARRAY_RISES]);
  else if (learns(&team->model))
    adapt_profile(families, state->arrays[ARRAY_OPEN_VISITS],
                  (state->round + chain->stage_rounds - 1) / chain->stage_rounds, last,
                  state->arrays[ARRAY_PROFILE], state->arrays[ARRAY_CONFIDENCE]);
  if (learns(&team->model))
    refresh_weights(chain);
  record_discard(&team->columns, state);
}

/* Goes on to the next event of thermalisation, or to `end`. */
static void thermalise(Chain *chain, int64_t end) {
  State *state = &chain->state;
  int64_t stage_end =
      min_int64(next_multiple(state->round, 0, chain->stage_rounds), warm_up(chain));
  end = min_int64(end, stage_end);
  int64_t block = settling_block(chain), watched_from = warm_up(chain) - SETTLING_BLOCKS * block;
  bool watched = block > 0 && state->round >= watched_from;
  if (block > 0)
    end = min_int64(end, watched ? next_multiple(state->round, watched_from, block) : watched_from);
  if (chain->team->model.patch != PATCH_ALL) {
    if (state->round % chain->calendar.iteration == 0) {
      stopwatch_start(&chain->team->stopwatch, 1);
      round_warm_up(chain, state->round / chain->calendar.iteration);
    }
    end = min_int64(end, next_multiple(state->round, 0, chain->calendar.iteration));
  }
  chain->stage = learns(&chain->team->model) ? state->round / chain->stage_rounds + 1 : 0;
  bool judged = chain->watched = watched && state->coordinator;
  run_until(chain, end);
  if (judged && (state->round - watched_from) % block == 0)
    settling_close_block(&state->settling, block);
  if (judged && chain->stage && state->round == stage_end)
    settling_add_stage(&state->settling, &chain->team->model, chain->team->columns.families.family,
                       state->arrays[ARRAY_OPEN_VISITS]);
  chain->stage = 0;
  chain->watched = false;
  if (watched && state->round == warm_up(chain))
    extend_if_unsettled(chain);
  if (state->round == stage_end && state->coordinator)
    end_stage(chain);
}

/* Goes on to the end of the open bin, or to `end`. */
static void measure(Chain *chain, int64_t end) {
  State *state = &chain->state;
  int64_t bin_end = calendar_bin_end(&chain->calendar, state->round);
  run_until(chain, min_int64(end, bin_end));
  if (state->round == bin_end && state->coordinator)
    record_close_bin(&chain->team->columns, &chain->weights, state);
}

void chain_advance(Chain *chain, int64_t rounds) {
  for (int64_t end = chain->state.round + rounds; chain->state.round < end;) {
    if (chain->state.round < warm_up(chain))
      thermalise(chain, end);
    else
      measure(chain, end);
  }
}

State *chain_state(Chain *chain) {
  State *state = &chain->state;
  const Columns *columns = &chain->team->columns;
  if (state->coordinator && state->round >= warm_up(chain))
    record_project(columns, &chain->weights, state);
  else if (state->coordinator) /* of thermalisation only the visits are kept, for learning */
    for (int column = 0; column < columns->count; column++)
      state->arrays[ARRAY_OPEN_BIN][column] = 0;
  return state;
}

int64_t chain_round(const Chain *chain) {
  return chain->state.round;
}

const Calendar *chain_calendar(const Chain *chain) {
  return &chain->calendar;
}

void chain_heat(Chain *chain) {
  Sweeper sweeper = chain->team->sweeper;
  sweeper.odds = bernoulli_make((double[]){1, 1, 1});
  sweeper.odds.lazy = true;
  CubeTally tally = {0};
  Sweep sweep = {chain->seed, 0, PURPOSE_HOT_START, &chain->team->whole, NULL};
  sweep_run(&sweeper, &sweep, &chain->state.field, &tally);
  chain->area_share += tally.area;
}

void chain_restored(Chain *chain) {
  set_thermalization(chain, chain->state.thermalization);
  halo_refresh(chain->team->sweeper.halo, &chain->state.field);
  chain->area_share = field_area(&chain->state.field);
  if (chain->state.coordinator && learns(&chain->team->model))
    refresh_weights(chain);
}
