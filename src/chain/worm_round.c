/* One round of a chain with a worm: cube flips, and then the steps of the line. */
#include <stdlib.h>
#include <string.h>

#include "worm_kind.h"

static NrCorrection nr_correction_for(const Chain *chain) {
  const WormTeam *team = chain->team->own;
  const Lines *lines = &chain->state.lines;
  const Families *families = &team->families;
  NrCorrection correction = {.comm = chain->team->comm,
                             .lines = lines,
                             .family = &families->family[families->of_direction[lines->direction]],
                             .ladder_weight = worm_ladder_weights(team->worm, lines->direction),
                             .before = team->nr_correction_room};
  if (chain->state.coordinator)
    weights_of_moves(chain->round.weights, correction.family, lines, correction.ratio);
  return correction;
}

/* The passes with numbers `turn` * passes and up, in a patch or with PATCH_ALL everywhere. */
static void flip_cubes(Chain *chain, int patch, int purpose, int64_t turn, int passes) {
  const WormTeam *team = chain->team->own;
  const Lines *lines = &chain->state.lines;
  Sweep sweep = {chain->seed, turn * passes, purpose, &team->surface.whole, NULL};
  NrCorrection correction;
  if (model_is_rejection_free(&chain->team->model) && !lines_in_vacuum(lines)) {
    correction = nr_correction_for(chain);
    sweep.correction = &correction;
  }
  CubeTally *tally = &chain->round.cubes;
  *tally = (CubeTally){0};
  Field *field = chain->state.field;
  for (int pass = 0; pass < passes; pass++, sweep.step++) {
    if (lines->level)
      tally->area += mask_put_on(team->mask, chain->seed, sweep.step, purpose, lines, field);
    if (patch == PATCH_ALL)
      sweep_run(&team->surface.sweeper, &sweep, field, tally);
    else
      sweep_patch(&team->surface.sweeper, &sweep, lines, patch, field, tally);
    if (lines->level)
      tally->area += mask_take_off(team->mask, field);
  }
  chain->round.area = ((WormChain *)chain->own)->surface.area_share += tally->area;
}

/* The far end is the outermost shell, or with weight.wrap the wrapped vacuum's side of the ring. */
static bool is_at_far_end(const Families *families, const Model *model, const Lines *lines) {
  const Family *family = &families->family[families->of_direction[lines->direction]];
  if (model->wrap) {
    int i = family->wrap_axis, mu = model->wrap;
    bool wrapped = lines->sector >> geometry_plane(&model->geometry, 0, mu) & 1;
    return i != NO_AXIS &&
           family_gap(family, i, lines->u[mu], lines->v[mu], wrapped) == family->far[i];
  }
  int shell = 0;
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    shell = max_int(shell,
                    torus_distance(abs(lines->u[mu] - lines->v[mu]), model->geometry.extent[mu]));
  return shell == family->shells - 1;
}

/* The coordinator's PS steps: on the team's k-field if there is one, and else on the field. */
static void move_line(Chain *chain, const Window *window, KField *kfield) {
  WormTeam *team = chain->team->own;
  WormChain *own = chain->own;
  State *state = &chain->state;
  Round *round = &chain->round;
  Stream stream = stream_make(chain->seed, state->round, PURPOSE_WORM);
  own->walk = (Walk){.lines = &state->lines,
                     .vacuum_sector = &state->vacuum_sector,
                     .area = round->area,
                     .visits = state->arrays[ARRAY_OPEN_VISITS],
                     .sector_visits = chain->stage ? team->unmeasured_sectors : own->sector_visits,
                     .rises = (Rise *)state->arrays[ARRAY_RISES],
                     .stage = team->learns ? chain->stage : 0};
  if (kfield)
    worm_walk_kfield(team->worm, &own->weights, &stream, kfield, &own->walk);
  else
    worm_walk_field(team->worm, &own->weights, &stream, window, state->field, &own->walk);
  own->surface.area_share += own->walk.area - round->area;
  round->area = own->walk.area;
  round->round_trip = state->homeward && own->walk.returns > 0;
  state->homeward = (state->homeward && !round->round_trip) ||
                    is_at_far_end(&team->families, round->model, &state->lines);
  stopwatch_lap(&chain->team->stopwatch, PHASE_WORM);
}

/* The ranks sum the window's k-field on the coordinator, which moves the line on it and tells them
 * where that went and which ladders it flipped. */
static void move_line_together(Chain *chain, const Window *window) {
  WormTeam *team = chain->team->own;
  State *state = &chain->state;
  KField *kfield = &team->kfield;
  kfield_count(kfield, window, state->field);
  one_surface_reduce(chain, team->shares, SHARE_WORDS + (kfield->count + 3) / 4);

  int flipped_words = (kfield->count + 63) / 64;
  memset(kfield->flipped, 0, (size_t)flipped_words * sizeof *kfield->flipped);
  if (state->coordinator)
    move_line(chain, window, kfield);

  char *news = (char *)team->news;
  memcpy(news, &state->lines, sizeof state->lines);
  memcpy(news + sizeof state->lines, &state->vacuum_sector, sizeof state->vacuum_sector);
  MPI_Bcast(team->news, NEWS_WORDS + flipped_words, MPI_UINT64_T, 0, chain->team->comm);
  memcpy(&state->lines, news, sizeof state->lines);
  memcpy(&state->vacuum_sector, news + sizeof state->lines, sizeof state->vacuum_sector);
  kfield_apply(kfield, state->field);
  stopwatch_lap(&chain->team->stopwatch, PHASE_BROADCAST);
}

void worm_round(Chain *chain) {
  const WormTeam *team = chain->team->own;
  const Model *model = &chain->team->model;
  int64_t round = chain->state.round, iteration = chain->calendar.iteration;
  /* Finite patches alone would leave the surface cold wherever the line has not been. So each
   * iteration of thermalisation begins with its worth of whole-lattice sweeps. */
  if (chain->stage && model->patch != PATCH_ALL && round % iteration == 0)
    flip_cubes(chain, PATCH_ALL, PURPOSE_WARM_UP, round / iteration,
               4 / team->surface.sweeper.orientations);
  flip_cubes(chain, model_patch_at(model, round), 0, round, model->sweeps);
  if (model->patch != PATCH_ALL) {
    move_line(chain, NULL, NULL);
    return;
  }
  /* Every rank has the lines and the random numbers, so drawing the window needs no message. */
  Stream stream = stream_make(chain->seed, round, PURPOSE_WINDOW);
  Window window = window_draw(model, &stream, &chain->state.lines);
  if (block_is_whole(&team->surface.block))
    move_line(chain, &window, NULL);
  else
    move_line_together(chain, &window);
}
