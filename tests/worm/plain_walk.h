/* A round's PS steps as the manual states them: one plaquette at a time, with no tables, on a block
 * that is the whole lattice. It spends the random words as the worm must. */
#pragma once

#include <math.h>

#include "z2surf/worm/worm.h"

typedef struct {
  const Model *model;
  Families families;
  const Weights *weights;
  const Stream *stream;
  Field *field;
  Walk *walk;
  int words; /* used so far */
} PlainWalk;

static inline uint64_t plain_word(PlainWalk *plain) {
  const int half = RANDOM_BLOCK / 2, n = plain->words++;
  uint64_t words[2];
  stream_draw(plain->stream, (uint32_t)(n / RANDOM_BLOCK * half + n % half), 0, words);
  return words[n / half % 2];
}

static inline const Family *plain_family(const PlainWalk *plain) {
  return &plain->families.family[plain->families.of_direction[plain->walk->lines->direction]];
}

static inline int64_t plain_separation(const PlainWalk *plain, const Lines *lines) {
  const Family *family = plain_family(plain);
  int64_t index = family->first_separation;
  for (int i = 0; i < family->across; i++) {
    int mu = family_across(family, lines->direction, i), gap = abs(lines->u[mu] - lines->v[mu]);
    int distance = min_int(gap, family->extent[i] - gap);
    if (distance > family->far[i])
      return -1;
    index += distance * family->stride[i];
  }
  return index;
}

/* Counts the ladder of a move, flips it if asked to, and gives the lines after that move. */
static inline int plain_ladder(const PlainWalk *plain, int move, bool flip, Lines *after) {
  const Block *block = plain->field->block;
  const Lines *lines = plain->walk->lines;
  int along = lines->direction, mu = family_across(plain_family(plain), along, move / 2), k = 0;
  int extent = block->geometry.extent[mu], plane = geometry_plane(&block->geometry, along, mu);
  *after = *lines;
  after->u[mu] = (lines->u[mu] + (move % 2 ? extent - 1 : 1)) % extent;
  const int *foot = move % 2 ? after->u : lines->u;
  after->sector ^= (unsigned)(foot[mu] == 0) << plane;
  for (int z = 0; z < block->geometry.extent[along]; z++) {
    int x[MAX_DIMENSION];
    for (int nu = 0; nu < MAX_DIMENSION; nu++)
      x[block->axis_of[nu]] = nu == along ? z : foot[nu];
    k += bits_get(plain->field->words, block_bit(block, plane, x));
    if (flip)
      bits_toggle(plain->field->words, block_bit(block, plane, x));
  }
  return k;
}

static inline double plain_acceptance(const PlainWalk *plain, int move) {
  Lines after;
  int k = plain_ladder(plain, move, false, &after);
  if (plain_separation(plain, &after) < 0)
    return 0;
  const double *log_rho = plain->weights->log_rho;
  return fmin(1, pow(tanh(plain->model->beta), plain_family(plain)->length - 2 * k) *
                     exp(log_rho[plain_separation(plain, plain->walk->lines)] -
                         log_rho[plain_separation(plain, &after)]));
}

static inline bool plain_holds(const Geometry *geometry, const Window *window, const Lines *lines) {
  bool holds = true;
  for (int mu = 0; window && mu < geometry->dimension; mu++)
    holds &= (lines->u[mu] - window->low[mu] + geometry->extent[mu]) % geometry->extent[mu] <
             window->width[mu];
  return holds;
}

static inline void plain_vacuum(PlainWalk *plain, const Window *window, double weight) {
  const Geometry *geometry = &plain->model->geometry;
  Walk *walk = plain->walk;
  int direction = walk->lines->direction;
  walk->sector_visits[walk->lines->sector] += weight;
  walk->vacuum += weight;
  walk->vacuum_area += weight * (double)field_area(plain->field);
  walk->sector_changes += walk->lines->sector != *walk->vacuum_sector;
  *walk->vacuum_sector = walk->lines->sector;
  if (!window && model_turns_lines(plain->model))
    direction = window_turn(plain->model, walk->lines, plain_word(plain));
  Window whole = window_whole(geometry, direction);
  window_relocate(geometry, window ? window : &whole, plain_word(plain), walk->lines);
}

static inline void plain_step(PlainWalk *plain, const Window *window) {
  Walk *walk = plain->walk;
  bool vacuum = lines_in_vacuum(walk->lines), accept = true;
  if (vacuum)
    plain_vacuum(plain, window, 1);
  uint64_t word = plain_word(plain);
  int moves = 2 * plain_family(plain)->across, move = 0;
  double visit = 1;
  if (vacuum || !model_is_rejection_free(plain->model)) {
    move = random_below(&word, moves);
    accept = random_uniform(word) < plain_acceptance(plain, move);
  } else {
    double total = 0;
    for (int i = 0; i < moves; i++)
      total += plain_acceptance(plain, i);
    double rest = random_uniform(word) * total;
    while (move < moves - 1 && (rest -= plain_acceptance(plain, move)) >= 0)
      move++;
    visit = moves / total;
  }
  walk->visits[plain_separation(plain, walk->lines)] += visit;
  Lines after;
  plain_ladder(plain, move, false, &after);
  if (!accept || !plain_holds(&plain->model->geometry, window, &after))
    return;
  plain_ladder(plain, move, true, &after);
  *walk->lines = after;
  walk->taken++;
  walk->exits += vacuum;
}
