/* The pair of Polyakov lines, and the space of their separations. */
#pragma once

#include "z2surf/base/bits.h"
#include "z2surf/model/model.h"

/* Move 2 i of a line goes up axis i of its family, and move 2 i + 1 down. */
enum { MAX_ACROSS = MAX_DIMENSION - 1, MAX_MOVES = 2 * MAX_ACROSS, NO_AXIS = -1 };

/* Positions are by lattice direction; the entry along the lines, and unused ones, are 0.
 * Algorithms without lines stay in the vacuum, u = v = 0. */
typedef struct {
  int direction;
  int u[MAX_DIMENSION], v[MAX_DIMENSION];
  unsigned sector; /* the wrapping numbers; they are topological only in the vacuum */
  /* Above level 0, u is that many levels on its way one site up direction `link`; else link is 0.
   */
  int level, link;
} Lines;

static inline bool lines_in_vacuum(const Lines *lines) {
  int apart = lines->level;
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    apart |= lines->u[mu] ^ lines->v[mu];
  return !apart;
}

/* Directions of equal length are equivalent and form one family, which shares a weight and a
 * histogram. A separation is stored folded, as distances d[i] <= far[i] on a ring, at the index
 * sum of d[i] * stride[i]; the last distance runs fastest.
 *
 * Along the wrapping axis the ring is twice the lattice: it tells whether u has gone round. There
 * the distance extent[i] is the vacuum with that plane wrapped. Lines along direction 0 then form a
 * family of their own. */
typedef struct {
  int direction; /* the lowest in the family */
  int length;
  int across;             /* D - 1 */
  int extent[MAX_ACROSS]; /* the other extents, in the order of their directions */
  int ring[MAX_ACROSS];
  int far[MAX_ACROSS];         /* half the ring, or weight.reach if that is less */
  int twin[MAX_ACROSS];        /* the first axis that is equivalent to this one */
  int wrap_axis;               /* or NO_AXIS */
  int first_class[MAX_ACROSS]; /* see links.h */
  int64_t stride[MAX_ACROSS];
  int64_t separations;      /* the number of folded separations */
  int64_t first_separation; /* where this family starts in an array over all families */
  int shells, first_shell;  /* likewise for shells: a separation's shell is its largest distance */
} Family;

/* No family without lines; one for A1; one for each distinct extent for A2. */
typedef struct {
  int count;
  Family family[MAX_DIMENSION]; /* the first holds direction 0 */
  int of_direction[MAX_DIMENSION];
  int64_t separations; /* of all families */
  int shells;
  int levels, classes; /* no classes unless the model walks levels */
  Maths maths;         /* of the weights over them */
} Families;

/* What is known of the step from one level of a class of links to the next; see worm/rises.h. */
typedef struct {
  double value, samples;
  double weight[2], log_sum[2]; /* of the samples from the level below, and from the one above */
} Rise;

static inline int64_t families_rises(const Families *families) {
  return (int64_t)families->classes * families->levels;
}

Families families_make(const Model *model);

/* The lattice direction that is axis i of the family's separations, for lines along `direction`. */
int family_across(const Family *family, int direction, int i);

/* Whether weight.reach keeps the lines from a part of the plane. */
bool family_is_cut(const Family *family);

/* The planes whose wrapping number the algorithm can change. */
unsigned reachable_planes(const Model *model);

/* The distances on the lattice's torus that a folded index stands for, and how many separations
 * have those distances. */
int family_distances(const Family *family, int64_t index, int distance[MAX_ACROSS]);

/* u - v on the ring of axis i, from 0 up. A plane's wrapping number changes between layers 0 and 1.
 */
static inline int family_gap(const Family *family, int i, int u, int v, bool wrapped) {
  int gap = u - v;
  if (i == family->wrap_axis)
    gap += family->extent[i] * (wrapped ^ (u == 0) ^ (v == 0));
  return gap < 0 ? gap + family->ring[i] : gap;
}

/* The folded index of the vacuum with the wrapping axis's plane wrapped; 0 without such an axis. */
static inline int64_t family_wrapped_vacuum(const Family *family) {
  int i = family->wrap_axis;
  return i == NO_AXIS ? 0 : family->far[i] * family->stride[i];
}

/* Steps the distances on to those of the next index. */
static inline void family_advance(const Family *family, int distance[MAX_ACROSS]) {
  int i = family->across - 1;
  while (i > 0 && distance[i] == family->far[i])
    distance[i--] = 0;
  distance[i]++;
}

/* For 0 <= gap <= extent. */
static inline int torus_distance(int gap, int extent) {
  return 2 * gap > extent ? extent - gap : gap;
}

/* Unused distances must be 0. */
static inline int shell_of(const int distance[MAX_ACROSS]) {
  return max_int(distance[0], max_int(distance[1], distance[2]));
}

/* The probability that PS accepts a move, from t^(L - 2k) and rho there / rho here. */
static inline double shift_acceptance(double ladder_weight, double ratio) {
  double accept = ladder_weight / ratio;
  return accept < 1 ? accept : 1;
}
