/* PS, the steps that move line u. They see the surface only through the counts k of its ladders,
 * which come from a window's k-field or, when one rank holds the lattice, from the field itself.
 * Both give the same chain. Nothing here communicates. */
#pragma once

#include "z2surf/cubes/kernel.h"
#include "z2surf/worm/kfield.h"
#include "z2surf/worm/weight.h"

/* The tables that all replicas on a block share. */
typedef struct Worm Worm;

Worm *worm_create(const Model *model, const Block *block, const Kernel *kernel);
void worm_destroy(Worm *worm);
int64_t worm_bytes(const Model *model, const Block *block);

/* weights_of_ladders() for lines along a direction. */
const double *worm_ladder_weights(const Worm *worm, int direction);

/* What a round's steps change and count. */
typedef struct {
  Lines *lines;
  unsigned *vacuum_sector; /* the sector at the last visit to the vacuum */
  int64_t area;            /* occupied plaquettes on the whole lattice */
  double *visits;          /* by separation */
  double *sector_visits;   /* by sector, in the vacuum */
  int64_t stage;           /* of learning, from 1; 0 while nothing is learnt */
  Rise *rises;             /* what levels learn */
  /* Visits to the vacuum, the area summed over them, and the steps that left it. Where the weight
   * favours a wrapped vacuum, these and sector_visits count it with its rho. */
  double vacuum, vacuum_area, exits;
  int returns; /* the plain number of visits to a vacuum in which the wrapping axis is unwrapped */
  int interface[2]; /* visits of lines along 0 with nothing wrapped, and only the wrapping axis */
  int taken, sector_changes;
} Walk;

/* The model's number of steps on the field. Without a window u moves over the whole plane, and in
 * A2 each step in the vacuum may turn the pair. */
void worm_walk_field(const Worm *worm, const Weights *weights, const Stream *stream,
                     const Window *window, Field *field, Walk *walk);

/* The same on a k-field, whose k and flipped arrays it updates. */
void worm_walk_kfield(const Worm *worm, const Weights *weights, const Stream *stream,
                      KField *kfield, Walk *walk);
