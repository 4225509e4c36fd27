#include "z2surf/bench/baseline.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "z2surf/bench/lehmer.h"
#include "z2surf/model/plaquette.h"

/* Moves 0 and 1 go up the two directions across the lines, and 2 and 3 go down. */
enum { MOVES = 4, SHIFTS = 16 };

/* One byte. Unlike a character type, it is known to the compiler not to overlap other state. */
typedef enum __attribute__((packed)) { EMPTY, OCCUPIED } Plaquette;

/* A position of a line, with the ladder that each move from it flips. */
typedef struct Point {
  const struct Point *neighbour[MOVES];
  Plaquette *ladder[MOVES];
  Plaquette *floor; /* of the cubes between this line and the three above it */
  int at[2];
  uint8_t wrapping[MOVES]; /* the sector bit that the move changes, if any */
} Point;

/* The lattice as lines along one direction see it. */
typedef struct {
  int length, width[2];
  int64_t stride;       /* from one rung of a ladder to the next */
  double *ladder_ratio; /* t^(length - 2 k) */
  Point *points;
} View;

struct Baseline {
  BaselineSettings settings;
  Lehmer random;
  int64_t sites, area;
  Plaquette *faces;       /* at 3 x + m: the plaquette at site x that is perpendicular to m */
  double cube_ratio[7];   /* t^(6 - 2 occupied faces) */
  uint64_t cube_bound[7]; /* the same as a bound on 64 random bits */
  View views[3];
  const View *view;
  const Point *u, *v;
  int k[MOVES];
  unsigned counted; /* a bit for each valid k */
  int sector;
  BaselineTally tally;
};

static double rho(const Baseline *chain, const Point *u) {
  return u == chain->v ? 1 : chain->settings.c;
}

/* The paper's k. A count is kept until u or the surface changes. */
static inline int ladder_count(Baseline *chain, int move) {
  if (!(chain->counted >> move & 1)) {
    const Plaquette *rung = chain->u->ladder[move];
    int k = 0;
    for (int z = 0; z < chain->view->length; z++, rung += chain->view->stride)
      k += *rung;
    chain->k[move] = k;
    chain->counted |= 1U << move;
  }
  return chain->k[move];
}

/* The paper's p-tilde. */
static inline double shift_probability(const Baseline *chain, int move, int k) {
  double q = chain->view->ladder_ratio[k];
  if (chain->u == chain->v || chain->u->neighbour[move] == chain->v)
    q *= rho(chain, chain->u) / rho(chain, chain->u->neighbour[move]);
  return q < 1 ? q : 1;
}

static void shift(Baseline *chain, int move, int k) {
  Plaquette *rung = chain->u->ladder[move];
  for (int z = 0; z < chain->view->length; z++, rung += chain->view->stride)
    *rung ^= 1;
  chain->area += chain->view->length - 2 * k;
  chain->sector ^= chain->u->wrapping[move];
  chain->u = chain->u->neighbour[move];
  chain->k[move ^ 2] = chain->view->length - k;
  chain->counted = 1U << (move ^ 2);
}

/* A direction has N_x / length positions, each of weight 1, so shorter lines are favoured. The
 * paper prints the inverse of this ratio. */
static void relocate(Baseline *chain) {
  if (chain->settings.turn_lines) {
    const View *view = &chain->views[lehmer_below(&chain->random, 3)];
    if (lehmer_uniform(&chain->random) * view->length >= chain->view->length)
      return;
    chain->view = view;
  }
  int positions = chain->view->width[0] * chain->view->width[1];
  chain->u = chain->v = &chain->view->points[lehmer_below(&chain->random, positions)];
  chain->counted = 0;
}

static void count_vacuum(Baseline *chain) {
  chain->tally.vacuum += 1;
  chain->tally.vacuum_area += chain->area / (3.0 * chain->sites);
  chain->tally.sector[chain->sector] += 1;
}

static inline void count_separation(Baseline *chain, double weight) {
  if (chain->view != &chain->views[0])
    return;
  int index = 0;
  for (int i = 0; i < 2; i++) {
    int x = chain->u->at[i] - chain->v->at[i], width = chain->view->width[i];
    index = index * width + x + (x < 0 ? width : 0);
  }
  chain->tally.correlator[index] += weight * rho(chain, chain->u);
}

/* PS. */
static void plain_shift(Baseline *chain) {
  bool vacuum = chain->u == chain->v;
  count_separation(chain, 1);
  if (vacuum) {
    count_vacuum(chain);
    relocate(chain);
  }
  int move = lehmer_below(&chain->random, MOVES), k = ladder_count(chain, move);
  if (lehmer_uniform(&chain->random) < shift_probability(chain, move, k)) {
    shift(chain, move, k);
    chain->tally.exits += vacuum;
  }
}

/* PSnr with u != v. */
static void certain_shift(Baseline *chain) {
  int k[MOVES];
  double up_to[MOVES], sum = 0;
  for (int move = 0; move < MOVES; move++) {
    k[move] = ladder_count(chain, move);
    up_to[move] = sum += shift_probability(chain, move, k[move]);
  }
  count_separation(chain, MOVES / sum);
  double r = lehmer_uniform(&chain->random) * sum;
  int move = (r >= up_to[0]) + (r >= up_to[1]) + (r >= up_to[2]);
  shift(chain, move, k[move]);
}

/* The cubes along the lines above one square: their four sides, and their floors. */
typedef struct {
  Plaquette *side[4], *floor;
} Column;

static Column column_at(const Point *corner) {
  return (Column){{corner->ladder[0], corner->ladder[1], corner->neighbour[1]->ladder[0],
                   corner->neighbour[0]->ladder[1]},
                  corner->floor};
}

static inline int occupied_faces(const Column *column, int64_t z, int64_t above) {
  return column->side[0][z] + column->side[1][z] + column->side[2][z] + column->side[3][z] +
         column->floor[z] + column->floor[above];
}

/* Half of all flips are accepted, so a branch would cost more than it saves. */
static inline void flip_faces_if(Plaquette accepted, const Column *column, int64_t z,
                                 int64_t above) {
  column->floor[above] ^= accepted;
  column->floor[z] ^= accepted;
  for (int side = 0; side < 4; side++)
    column->side[side][z] ^= accepted;
}

/* CF on the cube between the offsets z and `above`. Returns the change of the area. */
static inline int cube_flip(Baseline *chain, const Column *column, int64_t z, int64_t above) {
  int occupied = occupied_faces(column, z, above);
  bool accepted = lehmer_bits(&chain->random) <= chain->cube_bound[occupied];
  flip_faces_if(accepted, column, z, above);
  return accepted * (6 - 2 * occupied);
}

static int64_t offset_above(const View *view, int height) {
  return height + 1 < view->length ? (height + 1) * view->stride : 0;
}

static void flip_helix(Baseline *chain, const Column columns[4]) {
  const View *view = chain->view;
  for (int height = 0; height < view->length; height++) {
    int64_t z = height * view->stride, above = offset_above(view, height);
    for (int i = 0; i < 4; i++)
      chain->area += cube_flip(chain, &columns[i], z, above);
  }
}

/* The same with the factor A in the weight. Column i lies between the ladders of moves i and
 * i + 1, and changes only their two terms of A. */
static void flip_helix_weighted(Baseline *chain, const Column columns[4]) {
  const View *view = chain->view;
  int k[MOVES];
  double p[MOVES];
  for (int move = 0; move < MOVES; move++) {
    k[move] = ladder_count(chain, move);
    p[move] = shift_probability(chain, move, k[move]);
  }
  for (int height = 0; height < view->length; height++)
    for (int i = 0; i < 4; i++) {
      int64_t z = height * view->stride, above = offset_above(view, height);
      int j = (i + 1) % MOVES;
      int k_i = k[i] + 1 - 2 * chain->u->ladder[i][z], k_j = k[j] + 1 - 2 * chain->u->ladder[j][z];
      double p_i = shift_probability(chain, i, k_i), p_j = shift_probability(chain, j, k_j);
      double others = p[(i + 2) % MOVES] + p[(i + 3) % MOVES];
      int occupied = occupied_faces(&columns[i], z, above);
      if (lehmer_uniform(&chain->random) * (others + p[i] + p[j]) <
          chain->cube_ratio[occupied] * (others + p_i + p_j)) {
        flip_faces_if(true, &columns[i], z, above);
        chain->area += 6 - 2 * occupied;
        k[i] = k_i;
        k[j] = k_j;
        p[i] = p_i;
        p[j] = p_j;
      }
    }
}

static bool is_weighted(const Baseline *chain) {
  return chain->settings.rejection_free && chain->u != chain->v;
}

void baseline_iterate(Baseline *chain) {
  int64_t rounds = chain->sites / chain->settings.extent[0];
  for (int64_t round = 0; round < rounds; round++) {
    const Point *u = chain->u, *left = u->neighbour[2];
    const Column columns[4] = {column_at(u), column_at(left), column_at(left->neighbour[3]),
                               column_at(u->neighbour[3])};
    if (is_weighted(chain))
      flip_helix_weighted(chain, columns);
    else
      flip_helix(chain, columns);
    chain->counted = 0;
    for (int step = 0; step < SHIFTS; step++)
      if (is_weighted(chain))
        certain_shift(chain);
      else
        plain_shift(chain);
  }
}

void baseline_sweep(Baseline *chain) {
  const View *view = &chain->views[0];
  int last = 3 * (view->length - 1);
  for (int point = 0; point < view->width[0] * view->width[1]; point++) {
    const Column column = column_at(&view->points[point]);
    for (int z = 0; z < last; z += 3)
      chain->area += cube_flip(chain, &column, z, z + 3);
    chain->area += cube_flip(chain, &column, last, 0);
  }
  count_vacuum(chain);
}

double baseline_time(Baseline *chain, void (*update)(Baseline *), int64_t count) {
  struct timespec start, end;
  clock_gettime(CLOCK_MONOTONIC, &start);
  for (int64_t i = 0; i < count; i++)
    update(chain);
  clock_gettime(CLOCK_MONOTONIC, &end);
  return (double)(end.tv_sec - start.tv_sec) + 1e-9 * (double)(end.tv_nsec - start.tv_nsec);
}

const BaselineTally *baseline_tally(const Baseline *chain) {
  return &chain->tally;
}

void baseline_clear_tally(Baseline *chain) {
  chain->tally = (BaselineTally){.correlator = chain->tally.correlator};
  memset(chain->tally.correlator, 0, chain->sites / chain->settings.extent[0] * sizeof(double));
}

/* The ratios t^(size - 2 n) for n = 0 ... size. */
static void tabulate(double *ratio, int size, double beta) {
  for (int n = 0; n <= size; n++)
    ratio[n] = pow(plaquette_weight_at(beta), size - 2 * n);
}

static bool build_view(Baseline *chain, int along) {
  const int *extent = chain->settings.extent;
  const int across[2] = {along == 0 ? 1 : 0, along == 2 ? 1 : 2};
  const int width[2] = {extent[across[0]], extent[across[1]]};
  const int64_t stride[3] = {3, INT64_C(3) * extent[0], INT64_C(3) * extent[0] * extent[1]};
  View *view = &chain->views[along];
  *view = (View){.length = extent[along], .width = {width[0], width[1]}, .stride = stride[along]};
  view->ladder_ratio = calloc(view->length + 1, sizeof(double));
  view->points = calloc((size_t)width[0] * width[1], sizeof(Point));
  if (!view->ladder_ratio || !view->points)
    return false;
  tabulate(view->ladder_ratio, view->length, chain->settings.beta);

  for (int index = 0; index < width[0] * width[1]; index++) {
    Point *point = &view->points[index];
    int x = point->at[0] = index % width[0], y = point->at[1] = index / width[0];
    int64_t site = x * stride[across[0]] + y * stride[across[1]];
    point->floor = chain->faces + site + along;
    for (int i = 0; i < 2; i++) {
      Point *up = &view->points[(x + 1 - i) % width[0] + (y + i) % width[1] * width[0]];
      point->neighbour[i] = up;
      up->neighbour[i + 2] = point;
      point->ladder[i] = up->ladder[i + 2] = chain->faces + site + across[1 - i];
      if (point->at[i] == 0)
        point->wrapping[i] = up->wrapping[i + 2] = 1 << (along + across[i] - 1);
    }
  }
  return true;
}

Baseline *baseline_create(const BaselineSettings *settings) {
  Baseline *chain = malloc(sizeof *chain);
  if (!chain)
    return NULL;
  const int *extent = settings->extent;
  *chain = (Baseline){
      .settings = *settings, .random = lehmer_seeded(settings->seed), .view = chain->views};
  chain->sites = (int64_t)extent[0] * extent[1] * extent[2];
  tabulate(chain->cube_ratio, 6, settings->beta);
  for (int n = 0; n <= 6; n++) {
    double q = chain->cube_ratio[n];
    chain->cube_bound[n] = q < 1 ? (uint64_t)ldexp(q, 64) : UINT64_MAX;
  }

  chain->tally.correlator = calloc(chain->sites / extent[0], sizeof(double));
  chain->faces = calloc(3 * chain->sites, sizeof(Plaquette));
  bool ok = chain->tally.correlator && chain->faces;
  for (int mu = 0; ok && mu < 3; mu++)
    ok = build_view(chain, mu);
  if (!ok) {
    baseline_destroy(chain);
    return NULL;
  }
  chain->u = chain->v = chain->view->points;
  return chain;
}

void baseline_destroy(Baseline *chain) {
  if (!chain)
    return;
  for (int mu = 0; mu < 3; mu++) {
    free(chain->views[mu].ladder_ratio);
    free(chain->views[mu].points);
  }
  free(chain->faces);
  free(chain->tally.correlator);
  free(chain);
}
