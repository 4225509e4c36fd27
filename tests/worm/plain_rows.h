/* A PS step among the sites of a row, as the manual states it: u is really moved along the row,
 * one ladder at a time, and each site's weight is read off the whole surface. */
#pragma once

#include "plain_walk.h"

static inline void plain_move(PlainWalk *plain, int move, int times) {
  for (Lines after; times > 0; times--) {
    plain_ladder(plain, move, true, &after);
    *plain->walk->lines = after;
  }
}

static inline void plain_row_step(PlainWalk *plain, int i) {
  Walk *walk = plain->walk;
  bool vacuum = lines_in_vacuum(walk->lines);
  if (vacuum)
    plain_vacuum(plain, NULL, 1);
  uint64_t word = plain_word(plain);
  int span = min_int(plain->model->span, plain_family(plain)->extent[i]);
  int here = random_below(&word, span), there = 0;
  int64_t separation[MAX_SPAN] = {0}, area = field_area(plain->field);
  double weight[MAX_SPAN] = {0}, total = 0;
  plain_move(plain, 2 * i + 1, here);
  for (int j = 0; j < span; j++) {
    separation[j] = plain_separation(plain, walk->lines);
    weight[j] = pow(tanh(plain->model->beta), (double)(field_area(plain->field) - area)) *
                exp(-plain->weights->log_rho[separation[j]]);
    total += weight[j];
    plain_move(plain, 2 * i, 1);
  }
  for (int j = 0; j < span; j++)
    walk->visits[separation[j]] += walk->stage ? j == here : weight[j] / total;
  for (double rest = random_uniform(word) * total;
       there < span - 1 && (rest -= weight[there]) >= 0;)
    there++;
  plain_move(plain, 2 * i + 1, span - there);
  walk->taken += there != here;
  walk->exits += vacuum && there != here;
}

static inline void plain_row_walk(PlainWalk *plain) {
  const int across = plain->model->geometry.dimension - 1;
  uint64_t word = plain_word(plain);
  int first = random_below(&word, across);
  for (int left = plain->model->shifts; left > 0; left--)
    plain_row_step(plain, (left + first) % across);
}
