/* The pair of Polyakov lines, and the space of their separations. */
#pragma once

#include "z2surf/base/bits.h"
#include "z2surf/model/model.h"

/* Move 2 i of a line goes up axis i of its family, and move 2 i + 1 down. */
enum { MAX_ACROSS = MAX_DIMENSION - 1, MAX_MOVES = 2 * MAX_ACROSS };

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

bool lines_in_vacuum(const Lines *lines);

/* Directions of equal length are equivalent and form one family, which shares a weight and a
 * histogram. A separation is stored folded, as torus distances d[i] <= extent[i] / 2, at the index
 * sum of d[i] * stride[i]; the last distance runs fastest. */
typedef struct {
  int direction; /* the lowest in the family */
  int length;
  int across;             /* D - 1 */
  int extent[MAX_ACROSS]; /* the other extents, in the order of their directions */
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
} Families;

Families families_make(const Model *model);

/* The lattice direction that is axis i of the family's separations, for lines along `direction`. */
int family_across(const Family *family, int direction, int i);

/* The torus distances of a folded index, and how many separations fold onto it. */
int family_distances(const Family *family, int64_t index, int distance[MAX_ACROSS]);

/* Steps the distances on to those of the next index. */
static inline void family_advance(const Family *family, int distance[MAX_ACROSS]) {
  int i = family->across - 1;
  while (i > 0 && distance[i] == family->extent[i] / 2)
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
