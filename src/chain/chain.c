/* A chain's life: thermalisation with its stages, and then the bins. */
#include <stdlib.h>

#include "kind.h"
#include "z2surf/base/memory.h"

static void set_thermalization(Chain *chain, int64_t iterations) {
  const Team *team = chain->team;
  chain->calendar.thermalization = chain->state.thermalization = iterations;
  int64_t rounds = chain_thermalization_rounds(chain);
  chain->stage_rounds =
      team->kind->stage_rounds ? team->kind->stage_rounds(&team->model, rounds) : rounds;
}

Chain *chain_create(Team *team, int replica, const Calendar *calendar) {
  const Model *model = &team->model;
  Chain *chain = allocate(1, sizeof *chain);
  *chain = (Chain){.team = team,
                   .state = state_create(&team->schema, model, &team->grid, team->rank, replica),
                   .seed = {model_key(model), replica, model->generator},
                   .calendar = *calendar,
                   .least_thermalization = calendar->thermalization,
                   .round = {.model = model,
                             .state = &chain->state,
                             .plaquettes = geometry_plaquettes(&model->geometry)}};
  chain->recorder = recorder_create(model, &team->schema.layout, &chain->state);
  set_thermalization(chain, calendar->thermalization);
  team->kind->chain_create(chain);
  return chain;
}

void chain_destroy(Chain *chain) {
  chain->team->kind->chain_destroy(chain);
  recorder_destroy(&chain->recorder);
  state_destroy(&chain->state);
  free(chain);
}

/* The first multiple of `period`, counted from `origin`, that comes after `round`. */
static int64_t next_multiple(int64_t round, int64_t origin, int64_t period) {
  return round + period - (round - origin) % period;
}

/* Rounds that are `watched` go into the state's settling. */
static void run_until(Chain *chain, int64_t end, bool watched) {
  Team *team = chain->team;
  int64_t timed = next_multiple(chain->state.round - 1, -team->timed_every, team->timed_every);
  for (; chain->state.round < end; chain->state.round++) {
    bool now = chain->state.round == timed;
    stopwatch_start(&team->stopwatch, now ? team->timed_every : 0);
    timed += now ? team->timed_every : 0;
    team->kind->round(chain);
    if (chain->stage == 0)
      recorder_add(&chain->recorder, &chain->round);
    else if (watched)
      chain->state.settling.area += (double)chain->round.area;
  }
}

/* The rounds in one of the blocks that end with thermalisation; 0 if that cannot grow. */
static int64_t settling_block(const Chain *chain) {
  bool may_grow = chain->calendar.thermalization < chain->calendar.max_thermalization;
  return may_grow ? max_int64(1, chain_thermalization_rounds(chain) / 2 / SETTLING_BLOCKS) : 0;
}

/* Each replica decides for itself, so that it is the same chain whatever others there are. */
static void extend_if_unsettled(Chain *chain) {
  const Calendar *calendar = &chain->calendar;
  int more = chain->state.coordinator &&
             settling_wants_more(&chain->state.settling, &chain->team->model,
                                 calendar->thermalization / chain->least_thermalization);
  MPI_Bcast(&more, 1, MPI_INT, 0, chain->team->comm);
  chain->state.settling = (Settling){0};
  if (more)
    set_thermalization(chain,
                       min_int64(2 * calendar->thermalization, calendar->max_thermalization));
}

/* Goes on to the next event of thermalisation, or to `end`. */
static void thermalise(Chain *chain, int64_t end) {
  const ChainKind *kind = chain->team->kind;
  State *state = &chain->state;
  int64_t last = chain_thermalization_rounds(chain);
  int64_t stage_end = min_int64(next_multiple(state->round, 0, chain->stage_rounds), last);
  end = min_int64(end, stage_end);
  int64_t block = settling_block(chain), watched_from = last - SETTLING_BLOCKS * block;
  bool watched = block > 0 && state->round >= watched_from, judged = watched && state->coordinator;
  if (block > 0)
    end = min_int64(end, watched ? next_multiple(state->round, watched_from, block) : watched_from);
  chain->stage = state->round / chain->stage_rounds + 1;
  run_until(chain, end, judged);
  chain->stage = 0;
  if (judged && (state->round - watched_from) % block == 0)
    settling_close_block(&state->settling, block);
  if (judged && state->round == stage_end && kind->watch_stage)
    kind->watch_stage(chain);
  if (watched && state->round == last)
    extend_if_unsettled(chain);
  if (state->coordinator && state->round == stage_end && kind->end_stage)
    kind->end_stage(chain);
}

static void close_bins(Chain *chain) {
  const Layout *layout = &chain->team->schema.layout;
  recorder_complete(&chain->recorder, &chain->round);
  if (chain->team->kind->end_bin)
    chain->team->kind->end_bin(chain);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    Calendar calendar = calendar_of_table(&chain->calendar, table);
    if (layout->columns[table] > 0 &&
        calendar_bin_end(&calendar, chain->state.round - 1) == chain->state.round)
      state_close_bin(&chain->state, layout, table);
  }
}

/* Goes on to the end of the open bin, to the next count on the field, or to `end`. */
static void measure(Chain *chain, int64_t end) {
  State *state = &chain->state;
  int64_t bin_end = calendar_bin_end(&chain->calendar, state->round);
  int64_t count_at = chain->recorder.counts
                         ? next_multiple(state->round, 0, chain->calendar.iteration)
                         : INT64_MAX;
  run_until(chain, min_int64(end, min_int64(bin_end, count_at)), false);
  if (state->round == count_at)
    recorder_count(&chain->recorder, &chain->round, chain->team->comm);
  if (state->round == bin_end && state->coordinator)
    close_bins(chain);
}

void chain_advance(Chain *chain, int64_t rounds) {
  for (int64_t end = chain->state.round + rounds; chain->state.round < end;) {
    if (chain->state.round < chain_thermalization_rounds(chain))
      thermalise(chain, end);
    else
      measure(chain, end);
  }
}

State *chain_state(Chain *chain) {
  if (chain->state.coordinator && chain->state.round >= chain_thermalization_rounds(chain))
    recorder_complete(&chain->recorder, &chain->round);
  return &chain->state;
}

int64_t chain_round(const Chain *chain) {
  return chain->state.round;
}

const Calendar *chain_calendar(const Chain *chain) {
  return &chain->calendar;
}

void chain_heat(Chain *chain) {
  chain->team->kind->heat(chain);
}

void chain_restored(Chain *chain) {
  set_thermalization(chain, chain->state.thermalization);
  chain->team->kind->restored(chain);
}
