/* A round's PS steps in levels as the manual states them: one plaquette at a time, with whole
 * weights in place of ratios. It follows u round the wrapping axis by counting its crossings. */
#pragma once

#include "plain_walk.h"
#include "z2surf/model/links.h"

/* The distances of lines at level 0. A plane's wrapping number is the parity of the ladders between
 * layers 0 and 1, so walking from v up to u tells whether the string lies on that way. */
static inline int64_t plain_distances(const PlainWalk *plain, const Lines *lines, int *distance) {
  const Family *family = plain_family(plain);
  int64_t index = family->first_separation;
  for (int i = 0; i < family->across; i++) {
    int mu = family_across(family, lines->direction, i), extent = family->extent[i], gap = 0;
    unsigned wraps =
        lines->sector >> geometry_plane(&plain->model->geometry, lines->direction, mu) & 1;
    for (int x = lines->v[mu]; x != lines->u[mu]; x = (x + 1) % extent, gap++)
      wraps ^= x == 0;
    if (i == family->wrap_axis)
      distance[i] = wraps ? extent - gap : gap;
    else
      distance[i] = min_int(gap, extent - gap);
    index += distance[i] * family->stride[i];
    if (distance[i] > family->far[i])
      return -1;
  }
  return index;
}

static inline double plain_vacuum_weight(const PlainWalk *plain) {
  int distance[MAX_ACROSS] = {0};
  return exp(plain->weights->log_rho[plain_distances(plain, plain->walk->lines, distance)]);
}

/* The level that the heat bath draws, from the link's lower end. */
static inline int plain_draw_level(const PlainWalk *plain, const Window *window,
                                   const Lines ends[2], int i, int k, double uniform) {
  const Family *family = plain_family(plain);
  const int levels = plain->families.levels;
  int distance[2][MAX_ACROSS] = {{0}};
  int64_t index[2];
  for (int end = 0; end < 2; end++)
    if ((index[end] = plain_distances(plain, &ends[end], distance[end])) < 0)
      return end ? 0 : levels;
  bool outward = distance[0][i] <= distance[1][i];
  const double *log_level = plain->weights->log_level +
                            (ptrdiff_t)links_class(family, distance[!outward], i) * (levels + 1);
  long double weight[MAX_LEVELS + 1] = {0}, total = 0;
  for (int j = 0; j <= levels; j++) {
    long double s = (long double)j / levels;
    weight[j] = powl(tanh(plain->model->beta), (1 - s) * k + s * (family->length - k)) *
                expl(log_level[outward ? j : levels - j] - s * plain->weights->log_rho[index[1]] -
                     (1 - s) * plain->weights->log_rho[index[0]]) *
                plain_holds(&plain->model->geometry, window, &ends[j == levels]);
    total += weight[j];
  }
  int level = 0;
  for (long double rest = uniform * total; (rest -= weight[level]) >= 0;)
    level++;
  return level;
}

static inline void plain_level_step(PlainWalk *plain, const Window *window) {
  Walk *walk = plain->walk;
  Lines *lines = walk->lines;
  double exit = lines_in_vacuum(lines) ? plain_vacuum_weight(plain) : 0;
  if (lines_in_vacuum(lines))
    plain_vacuum(plain, window, exit);
  const Family *family = plain_family(plain);
  const int levels = plain->families.levels;
  ASSUME(levels > 0);
  uint64_t word = plain_word(plain);
  int move = 0, distance[MAX_ACROSS] = {0};
  if (lines->level == 0) {
    move = random_below(&word, 2 * family->across);
    walk->visits[plain_distances(plain, lines, distance)]++;
  }
  while (lines->level > 0 && family_across(family, lines->direction, move / 2) != lines->link)
    move += 2;
  const int down = move % 2, from = down ? levels : lines->level;
  Lines ends[2] = {*lines, *lines};
  int k = plain_ladder(plain, move, false, &ends[!down]);
  int to = plain_draw_level(plain, window, ends, move / 2, down ? family->length - k : k,
                            random_uniform(word));
  if ((to == levels) != (from == levels))
    plain_ladder(plain, move, true, &ends[!down]);
  *lines = ends[to == levels];
  lines->level = to % levels;
  lines->link = lines->level ? family_across(family, lines->direction, move / 2) : 0;
  walk->taken += to != from;
  walk->exits += exit * (to != from);
}
