/* One round of each kind of algorithm. */
#include <string.h>

#include "team.h"
#include "z2surf/measure/record.h"

static bool is_alone(const Team *team) {
  return block_is_whole(&team->block);
}

static bool needs_nr_correction(const Chain *chain) {
  return model_is_rejection_free(&chain->team->model) && !lines_in_vacuum(&chain->state.lines);
}

static NrCorrection nr_correction_for(const Chain *chain) {
  const Team *team = chain->team;
  const Lines *lines = &chain->state.lines;
  const Families *families = &team->columns.families;
  NrCorrection correction = {.comm = team->comm,
                             .lines = lines,
                             .family = &families->family[families->of_direction[lines->direction]],
                             .ladder_weight = worm_ladder_weights(team->worm, lines->direction),
                             .before = team->nr_correction_room};
  if (team->coordinator)
    weights_of_moves(&chain->weights, correction.family, lines, correction.ratio);
  return correction;
}

/* The passes with numbers `turn` * passes and up, in a patch or with PATCH_ALL everywhere. */
static CubeTally flip_cubes(Chain *chain, int patch, int purpose, int64_t turn, int passes) {
  Team *team = chain->team;
  Sweep sweep = {chain->seed, turn * passes, purpose, &team->whole, NULL};
  NrCorrection correction;
  if (needs_nr_correction(chain)) {
    correction = nr_correction_for(chain);
    sweep.correction = &correction;
  }
  CubeTally tally = {0};
  const Lines *lines = &chain->state.lines;
  Field *field = &chain->state.field;
  for (int pass = 0; pass < passes; pass++, sweep.step++) {
    if (lines->level)
      tally.area += mask_put_on(team->mask, chain->seed, sweep.step, purpose, lines, field);
    if (patch == PATCH_ALL)
      sweep_run(&team->sweeper, &sweep, field, &tally);
    else
      sweep_patch(&team->sweeper, &sweep, lines, patch, field, &tally);
    if (lines->level)
      tally.area += mask_take_off(team->mask, field);
  }
  chain->area_share += tally.area;
  return tally;
}

static CubeTally flip_round(Chain *chain) {
  const Model *model = &chain->team->model;
  int64_t round = chain->state.round;
  return flip_cubes(chain, model_patch_at(model, round), 0, round, model->sweeps);
}

void round_warm_up(Chain *chain, int64_t iteration) {
  Team *team = chain->team;
  flip_cubes(chain, PATCH_ALL, PURPOSE_WARM_UP, iteration, 4 / team->sweeper.orientations);
}

/* Sums `shares`, whose first words it fills in, onto the coordinator. There it completes the
 * tally and returns the area. */
static int64_t reduce(Chain *chain, uint64_t *shares, int words, CubeTally *tally) {
  Team *team = chain->team;
  if (is_alone(team))
    return chain->area_share;
  shares[SHARE_AREA] = (uint64_t)chain->area_share;
  shares[SHARE_TRIED] = (uint64_t)tally->tried;
  shares[SHARE_TAKEN] = (uint64_t)tally->taken;
  MPI_Reduce(team->coordinator ? MPI_IN_PLACE : shares, team->coordinator ? shares : NULL, words,
             MPI_UINT64_T, MPI_SUM, 0, team->comm);
  stopwatch_lap(&team->stopwatch, PHASE_REDUCTION);
  tally->tried = (int64_t)shares[SHARE_TRIED];
  tally->taken = (int64_t)shares[SHARE_TAKEN];
  return (int64_t)shares[SHARE_AREA];
}

/* The coordinator's PS steps: on the team's k-field, unless it holds the whole lattice. */
static void move_line(Chain *chain, const Window *window, const CubeTally *tally, int64_t area) {
  Team *team = chain->team;
  State *state = &chain->state;
  double *bin = state->arrays[ARRAY_OPEN_BIN];
  Stream stream = stream_make(chain->seed, state->round, PURPOSE_WORM);
  Walk walk = {.lines = &state->lines,
               .vacuum_sector = &state->vacuum_sector,
               .area = area,
               .visits = state->arrays[ARRAY_OPEN_VISITS],
               .sector_visits = bin + COLUMN_FIRST_SECTOR,
               .rises = (Rise *)state->arrays[ARRAY_RISES],
               .stage = chain->stage};
  if (is_alone(team))
    worm_walk_field(team->worm, &chain->weights, &stream, window, &state->field, &walk);
  else
    worm_walk_kfield(team->worm, &chain->weights, &stream, &team->kfield, &walk);
  chain->area_share += walk.area - area;
  chain->area = walk.area;
  record_cubes(bin, tally, walk.area, team->plaquettes);
  record_walk(&team->columns, bin, &walk, team->model.shifts, team->plaquettes);
  record_round_trip(&team->columns, &team->model, &walk, state);
  stopwatch_lap(&team->stopwatch, PHASE_WORM);
}

/* Tells all ranks where the lines went and which ladders they flipped. */
static void broadcast(Chain *chain, int flipped_words) {
  Team *team = chain->team;
  State *state = &chain->state;
  char *news = (char *)team->news;
  memcpy(news, &state->lines, sizeof state->lines);
  memcpy(news + sizeof state->lines, &state->vacuum_sector, sizeof state->vacuum_sector);
  MPI_Bcast(team->news, NEWS_WORDS + flipped_words, MPI_UINT64_T, 0, team->comm);
  memcpy(&state->lines, news, sizeof state->lines);
  memcpy(&state->vacuum_sector, news + sizeof state->lines, sizeof state->vacuum_sector);
  kfield_apply(&team->kfield, &state->field);
  stopwatch_lap(&team->stopwatch, PHASE_BROADCAST);
}

static void round_of_whole_lattice(Chain *chain) {
  Team *team = chain->team;
  State *state = &chain->state;
  CubeTally tally = flip_round(chain);

  /* Every rank has the lines and the random numbers, so drawing the window needs no message. */
  Stream stream = stream_make(chain->seed, state->round, PURPOSE_WINDOW);
  Window window = window_draw(&team->model, &stream, &state->lines);
  if (is_alone(team)) {
    move_line(chain, &window, &tally, chain->area_share);
    return;
  }

  KField *kfield = &team->kfield;
  kfield_count(kfield, &window, &state->field);
  int64_t area = reduce(chain, team->shares, SHARE_WORDS + (kfield->count + 3) / 4, &tally);

  int flipped_words = (kfield->count + 63) / 64;
  memset(kfield->flipped, 0, (size_t)flipped_words * sizeof *kfield->flipped);
  if (team->coordinator)
    move_line(chain, &window, &tally, area);

  broadcast(chain, flipped_words);
}

static void round_of_patch(Chain *chain) {
  CubeTally tally = flip_round(chain);
  move_line(chain, NULL, &tally, chain->area_share);
}

static void round_without_lines(Chain *chain) {
  Team *team = chain->team;
  State *state = &chain->state;
  uint64_t sectors = UINT64_C(1) << state->lines.sector;
  if (team->cluster) {
    Outcome outcome = cluster_update(team->cluster, chain->seed, state->round, &state->field);
    sectors = outcome.allowed;
    state->lines.sector = outcome.sector;
    chain->area_share = field_area(&state->field);
  }
  CubeTally tally = flip_round(chain);
  uint64_t shares[SHARE_WORDS];
  int64_t area = reduce(chain, shares, SHARE_WORDS, &tally);
  if (team->coordinator) {
    double *bin = state->arrays[ARRAY_OPEN_BIN];
    chain->area = area;
    record_cubes(bin, &tally, area, team->plaquettes);
    record_vacuum(bin, sectors, state->lines.sector != state->vacuum_sector, area,
                  team->plaquettes);
  }
  state->vacuum_sector = state->lines.sector;
}

void round_run(Chain *chain) {
  if (!chain->team->worm)
    round_without_lines(chain);
  else if (chain->team->model.patch == PATCH_ALL)
    round_of_whole_lattice(chain);
  else
    round_of_patch(chain);
}
