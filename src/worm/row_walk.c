/* A step draws a row of sites uniformly among those that hold u, and then u from the weights that
 * they have on the present surface. That goes as far as several plain steps, its loads do not
 * wait for each other, and every site of the row is measured with its probability in place of a
 * count. tests/worm/plain_rows.h has the plain version. */
#include "row_walk.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

/* By layer, continued periodically: the ladder to the next layer, and the change of the sector. */
typedef struct {
  int64_t offset;
  int32_t wrapping, x;
} Layer;

/* By u - v, continued likewise: its part of the folded index, and of the place of rho's ratio for
 * the move down. */
typedef struct {
  int32_t separation, ratio, distance;
} Gap;

struct Rows {
  int span[MAX_ACROSS];
  Layer *layer[MAX_ACROSS]; /* both start MAX_SPAN entries before 0 */
  Gap *gap[MAX_ACROSS];
  double *ladder_weights; /* its middle is indexed by k, or by ~k for a flipped ladder */
};

/* From MAX_SPAN - n on: all ones for the n ladders that u has come over from the row's start. */
static const int64_t BEHIND[2 * MAX_SPAN] = {-1, -1, -1, -1, -1, -1, -1, -1};

static size_t padded(int extent) {
  return (size_t)extent + 2 * (size_t)MAX_SPAN;
}

int64_t rows_bytes(const Family *family) {
  size_t bytes = 2 * ((size_t)family->length + 1) * sizeof(double);
  for (int i = 0; i < family->across; i++)
    bytes += padded(family->extent[i]) * (sizeof(Layer) + sizeof(Gap));
  return (int64_t)bytes;
}

Rows *rows_create(const Plane *plane, int span) {
  const Family *family = plane->family;
  Rows *rows = allocate(1, sizeof *rows);
  for (int i = 0; i < family->across; i++) {
    int extent = family->extent[i];
    rows->span[i] = min_int(span, extent);
    rows->layer[i] = allocate(padded(extent), sizeof(Layer));
    rows->gap[i] = allocate(padded(extent), sizeof(Gap));
    for (int n = 0; n < (int)padded(extent); n++) {
      int x = (n + (extent - 1) * MAX_SPAN) % extent;
      int64_t separation = torus_distance(x, extent) * family->stride[i];
      rows->layer[i][n] = (Layer){plane->offset[i][x], x == 0 ? (int32_t)plane->wrapping[i] : 0, x};
      rows->gap[i][n] =
          (Gap){(int32_t)separation,
                (int32_t)(2 * (family->across * separation + i)) + (2 * x <= extent), x};
    }
  }
  rows->ladder_weights = allocate(2 * ((size_t)family->length + 1), sizeof(double));
  for (int k = 0; k <= family->length; k++)
    rows->ladder_weights[k] = rows->ladder_weights[family->length + 1 + k] =
        plane->ladder_weight[k];
  return rows;
}

void rows_destroy(Rows *rows) {
  if (!rows)
    return;
  for (int i = 0; i < MAX_ACROSS; i++) {
    free(rows->layer[i]);
    free(rows->gap[i]);
  }
  free(rows->ladder_weights);
  free(rows);
}

/* Copies of what the steps use, which their stores cannot alias. */
typedef struct {
  const Walker *walker;
  uint64_t *field, rungs;
  const double *ratios, *ladder_weight;
  double *visits;
  int length, moves;
  bool counts;              /* learning asks where the line has really been */
  int64_t site, separation; /* of u, summed over the axes */
  int sector, taken;
  int64_t area;
} Loop;

/* One axis, with u's place on it. */
typedef struct {
  const Layer *layer;
  const Gap *gap;
  int64_t link;
  int x, distance; /* the distance is u - v, from 0 up */
} Axis;

SPECIALISED int count(const Loop *loop, Source source, int64_t ladder) {
  return source == IN_WORD ? bits_count(loop->field[ladder])
                           : walker_count(loop->walker, source, ladder);
}

SPECIALISED void step(Loop *loop, Axis *axis, Source source, int span, uint64_t word) {

  const int here = random_below(&word, span);
  const Layer *layer = axis->layer + (axis->x - here);
  const Gap *gap = axis->gap + (axis->distance - here);
  const int64_t site = loop->site - layer[here].offset, ladders = site + axis->link;
  const int64_t aside = loop->separation - gap[here].separation;
  const double *ratio = loop->ratios + loop->moves * aside;
  const int64_t *behind = BEHIND + MAX_SPAN - here;
  double *visits = loop->visits + aside;

  double weight[MAX_SPAN] = {1}, below[MAX_SPAN] = {0}, total = 1;
#pragma GCC unroll 8
  for (int j = 1; j < span; j++) {
    int64_t k = count(loop, source, ladders + layer[j - 1].offset);
    double factor = loop->ladder_weight[k ^ behind[j - 1]] * ratio[gap[j].ratio];
    weight[j] = weight[j - 1] * factor;
    below[j] = total;
    total += weight[j];
  }
  int there = 0;
  double drawn = random_uniform(word) * total, share = 1 / total;
#pragma GCC unroll 8
  for (int j = 1; j < span; j++)
    there += drawn >= below[j];
  if (loop->counts)
    visits[gap[here].separation]++;
  else
#pragma GCC unroll 8
    for (int j = 0; j < span; j++)
      visits[gap[j].separation] += weight[j] * share;

  for (int j = min_int(here, there); j < max_int(here, there); j++) {
    int64_t ladder = ladders + layer[j].offset;
    int k = count(loop, source, ladder);
    if (source == IN_WORD)
      loop->field[ladder] ^= loop->rungs;
    else
      walker_flip(loop->walker, source, ladder, k);
    loop->area += loop->length - 2 * k;
    loop->sector ^= layer[j].wrapping;
  }
  axis->x = layer[there].x;
  axis->distance = gap[there].distance;
  loop->site = site + layer[there].offset;
  loop->separation = aside + gap[there].separation;
  loop->taken += there != here;
}

/* `span` is that of all axes, or 0 if it must be looked up. */
SPECIALISED void run_loop(Walker *walker, Source source, int span, int first_axis) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  const Rows *rows = plane->rows;
  const int across = family->across;
  Walk *walk = walker->walk;
  Lines *lines = walk->lines;
  Loop loop = {.walker = walker,
               .field = walker->field,
               .rungs = plane->rungs.first,
               .ratios = walker->weights->ratio + 2 * family->first_separation * across,
               .ladder_weight = rows->ladder_weights + family->length + 1,
               .visits = walk->visits + family->first_separation,
               .length = family->length,
               .moves = 2 * across,
               .counts = walk->stage > 0,
               .sector = (int)lines->sector};
  Axis axes[MAX_ACROSS];
  for (int i = 0; i < across; i++) {
    int mu = plane->direction[i], x = lines->u[mu];
    axes[i] = (Axis){rows->layer[i] + MAX_SPAN, rows->gap[i] + MAX_SPAN, plane->link[i], x,
                     wrap(x - lines->v[mu], family->extent[i])};
    loop.site += axes[i].layer[x].offset;
    loop.separation += axes[i].gap[axes[i].distance].separation;
  }
  int steps = walker->steps, i = across == 2 ? (steps + first_axis) % 2 : (steps + first_axis) % 3;
  do {
    step(&loop, &axes[i], source, span ? span : rows->span[i], next_word(&walker->supply, steps--));
    i = i ? i - 1 : across - 1;
  } while (steps > 0 && loop.separation != 0);
  for (i = 0; i < across; i++)
    lines->u[plane->direction[i]] = axes[i].x;
  walker->steps = steps;
  lines->sector = (unsigned)loop.sector;
  walk->area += loop.area;
  walk->taken += loop.taken;
}

COUNTS_BITS static void loop_over_rows(Walker *walker, int first_axis) {
  const Plane *plane = walker->plane;
  const int *span = plane->rows->span;
  int common = span[0] == span[1] && span[0] == span[plane->family->across - 1] ? span[0] : 0;
  if (plane->source != IN_WORD)
    run_loop(walker, IN_FIELD, 0, first_axis);
  else if (common == 4)
    run_loop(walker, IN_WORD, 4, first_axis);
  else if (common == 6)
    run_loop(walker, IN_WORD, 6, first_axis);
  else if (common == 8)
    run_loop(walker, IN_WORD, 8, first_axis);
  else
    run_loop(walker, IN_WORD, 0, first_axis);
}

void row_walk(Walker *walker, int first_axis) {
  loop_over_rows(walker, first_axis);
}
