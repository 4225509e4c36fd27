/* What each move of line u would do from where it stands.
 *
 * That stays the same over many moves: until u meets the edge of the window, the lattice or a word,
 * or passes v or the point opposite. So a step only adds increments, and counts down to there. */
#pragma once

#include <math.h>
#include <stddef.h>
#include <stdlib.h>

#include "plane.h"

typedef struct {
  int64_t ladder, site; /* from the site: to its ladder, and to the next site */
  int64_t separation;   /* the change of the folded index */
  uint64_t room;        /* the change of Position.room */
  double least;         /* 0, or infinity for a move out of the window */
  int slot;             /* of its ratio of weights */
  unsigned wrapping;    /* the change of the sector */
} Move;

/* A field of `room` counts how often a move can be made before the increments are out of date. It
 * is offset by its top bit, which goes off when the count falls below 0. */
enum { ROOM_BITS = 10, ROOM_ZERO = 1 << (ROOM_BITS - 1) };
#define ROOM_ALL (ROOM_ZERO * (((UINT64_C(1) << ROOM_BITS * MAX_MOVES) - 1) / (2 * ROOM_ZERO - 1)))

typedef struct {
  int64_t site;       /* the sum of the axes' offsets */
  int64_t separation; /* folded, within the family */
  uint64_t room;
} Position;

typedef struct {
  Move moves[MAX_MOVES];
  int x[MAX_ACROSS], gap[MAX_ACROSS], room_up[MAX_ACROSS]; /* when that axis was last set */
} Increments;

/* Sets axis i for u at x, with u - v = gap on the torus. */
SPECIALISED void increments_set(Increments *increments, const Plane *plane, int i, int x, int gap,
                                Position *at) {
  int extent = plane->family->extent[i], half = extent / 2, mu = plane->direction[i];
  int width = plane->window.width[mu], place = wrap(x - plane->window.low[mu], extent);
  int behind = 2 * gap > extent, distance = min_int(gap, extent - gap);
  const int64_t *offset = plane->offset[i];
  int64_t stride = plane->family->stride[i], below = offset[wrap(x - 1, extent)] - offset[x];
  uint64_t up = UINT64_C(1) << 2 * i * ROOM_BITS, down = up << ROOM_BITS;
  const double least[2] = {0, INFINITY};
  Move *moves = &increments->moves[2 * (ptrdiff_t)i];
  moves[0] = (Move){plane->link[i],
                    offset[wrap(x + 1, extent)] - offset[x],
                    (min_int(gap + 1, extent - gap - 1) - distance) * stride,
                    down - up,
                    least[width < extent && place == width - 1],
                    2 * i + behind,
                    x == 0 ? plane->wrapping[i] : 0};
  moves[1] = (Move){plane->link[i] + below,
                    below,
                    (min_int(abs(gap - 1), extent - gap + 1) - distance) * stride,
                    up - down,
                    least[width < extent && place == 0],
                    2 * i + 1 - behind,
                    x == 1 ? plane->wrapping[i] : 0};

  int inwards = distance - 1, outwards = half - 1 - distance;
  int room_up = min_int(min_int(62 - x % 64, extent - 2 - x),
                        min_int(width - 2 - place, behind ? inwards : outwards));
  int room_down =
      min_int(min_int(x % 64 - 1, x - 2), min_int(place - 1, behind ? outwards : inwards));
  int ordinary = -((room_up | room_down) >= 0);
  increments->x[i] = x;
  increments->gap[i] = gap;
  increments->room_up[i] = room_up & ordinary;
  at->room &= ~((down << ROOM_BITS) - up);
  at->room |= up * (unsigned)(ROOM_ZERO + (room_up & ordinary)) +
              down * (unsigned)(ROOM_ZERO + (room_down & ordinary));
}

SPECIALISED Position increments_start(Increments *increments, const Plane *plane, int across,
                                      const Lines *lines) {
  const Family *family = plane->family;
  Position at = {0, 0, ROOM_ALL};
  for (int i = 0; i < across; i++) {
    int x = lines->u[plane->direction[i]];
    int gap = wrap(x - lines->v[plane->direction[i]], family->extent[i]);
    increments_set(increments, plane, i, x, gap, &at);
    at.site += plane->offset[i][x];
    at.separation += torus_distance(gap, family->extent[i]) * family->stride[i];
  }
  return at;
}

/* How far u has moved along axis i since that was set. */
SPECIALISED int increments_travel(const Increments *increments, int i, Position at) {
  return increments->room_up[i] + ROOM_ZERO -
         (int)(at.room >> 2 * i * ROOM_BITS & (2 * ROOM_ZERO - 1));
}

SPECIALISED int increments_x(const Increments *increments, const Plane *plane, int i, Position at) {
  return wrap(increments->x[i] + increments_travel(increments, i, at), plane->family->extent[i]);
}

SPECIALISED void increments_update(Increments *increments, const Plane *plane, int i,
                                   Position *at) {
  int gap =
      wrap(increments->gap[i] + increments_travel(increments, i, *at), plane->family->extent[i]);
  increments_set(increments, plane, i, increments_x(increments, plane, i, *at), gap, at);
}
