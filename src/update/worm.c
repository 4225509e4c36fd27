#include "z2surf/worm.h"

#include <stdlib.h>

#include "z2surf/ladder.h"
#include "z2surf/memory.h"

/* Move 2 i goes up axis i of the family, and move 2 i + 1 down. */
enum { MAX_MOVES = 2 * MAX_ACROSS, SUPPLY_BLOCKS = 16 };

/* Where the ladders are: a k-field, the field, or the field with a whole ladder in one word. */
typedef enum { IN_KFIELD, IN_FIELD, IN_WORD } Source;

/* The plane across lines of one direction, by axis of their family. The ladder from x along axis
 * i is link[i] + the sum of offset[j][x[j]]: a foot in the field, or an index in a k-field. */
typedef struct {
  const Family *family;
  const double *ladder_weight;
  int direction[MAX_ACROSS];
  unsigned wrapping[MAX_ACROSS]; /* the sector's bit for the plane of those ladders */
  Window window;
  Source source;
  Rungs rungs;
  int64_t link[MAX_ACROSS];
  const int64_t *offset[MAX_ACROSS];
} Plane;

struct Worm {
  Model model;
  Families families;
  const Kernel *kernel;
  double *ladder_weight[MAX_DIMENSION]; /* by family */
  int64_t *offset[MAX_DIMENSION];       /* by direction; for a block that is the whole lattice */
  Plane plane[MAX_DIMENSION];
};

/* Random words, made a few blocks at a time. Their sequence does not depend on how many. */
typedef struct {
  const Kernel *kernel;
  const Stream *stream;
  uint32_t item;
  const uint64_t *next, *end;
  uint64_t words[SUPPLY_BLOCKS * RANDOM_BLOCK];
} Supply;

typedef struct {
  const Plane *plane;
  const Weights *weights;
  bool rejection_free, has_edge;
  uint64_t *field;
  KField *kfield;
  Walk *walk;
  int steps; /* still to do */
  Supply supply;
} Walker;

static void plane_init(Worm *worm, const Block *block, int direction) {
  const Geometry *geometry = &worm->model.geometry;
  int index = worm->families.of_direction[direction];
  Plane *plane = &worm->plane[direction];
  plane->family = &worm->families.family[index];
  plane->ladder_weight = worm->ladder_weight[index];
  plane->window = window_whole(geometry, direction);
  plane->rungs = rungs_along(block, block->axis_of[direction]);
  plane->source = plane->rungs.along_bits && plane->rungs.words == 1 ? IN_WORD : IN_FIELD;
  for (int i = 0; i < plane->family->across; i++) {
    int mu = family_across(plane->family, direction, i);
    plane->direction[i] = mu;
    plane->wrapping[i] = 1U << geometry_plane(geometry, direction, mu);
    plane->link[i] = 64 * block->plane_stride * geometry_plane(geometry, direction, mu);
    plane->offset[i] = worm->offset[mu];
  }
}

Worm *worm_create(const Model *model, const Block *block, const Kernel *kernel) {
  const Geometry *geometry = &model->geometry;
  Worm *worm = allocate(1, sizeof *worm);
  *worm = (Worm){.model = *model, .families = families_make(model), .kernel = kernel};
  for (int f = 0; f < worm->families.count; f++)
    worm->ladder_weight[f] = weights_of_ladders(model->beta, worm->families.family[f].length);
  for (int mu = 0; mu < geometry->dimension; mu++) {
    int axis = block->axis_of[mu];
    worm->offset[mu] = allocate((size_t)geometry->extent[mu], sizeof(int64_t));
    for (int x = block->box.low[axis]; x < block->box.high[axis]; x++)
      worm->offset[mu][x] = block_offset(block, axis, x);
  }
  for (int mu = 0; mu < (model_turns_lines(model) ? geometry->dimension : 1); mu++)
    plane_init(worm, block, mu);
  return worm;
}

void worm_destroy(Worm *worm) {
  for (int i = 0; i < MAX_DIMENSION; i++) {
    free(worm->ladder_weight[i]);
    free(worm->offset[i]);
  }
  free(worm);
}

const double *worm_ladder_weights(const Worm *worm, int direction) {
  return worm->plane[direction].ladder_weight;
}

static void refill(Supply *supply, int wanted) {
  int blocks = min_int(SUPPLY_BLOCKS, (wanted + RANDOM_BLOCK - 1) / RANDOM_BLOCK);
  supply->kernel->random_words(supply->stream, supply->item, blocks, supply->words);
  supply->item += (uint32_t)(blocks * RANDOM_BLOCK / 2);
  supply->next = supply->words;
  supply->end = supply->words + (ptrdiff_t)blocks * RANDOM_BLOCK;
}

SPECIALISED uint64_t next_word(Supply *supply, int wanted) {
  if (supply->next == supply->end)
    refill(supply, wanted);
  return *supply->next++;
}

SPECIALISED int count_of(const Walker *walker, const Plane *plane, Source source, int64_t ladder) {
  if (source == IN_KFIELD)
    return walker->kfield->k[ladder];
  if (source == IN_WORD)
    return bits_count(walker->field[ladder >> 6]);
  return ladder_count(walker->field, &plane->rungs, ladder);
}

SPECIALISED void flip(Walker *walker, const Plane *plane, Source source, int64_t ladder, int k) {
  if (source == IN_KFIELD) {
    walker->kfield->k[ladder] = (uint16_t)(plane->family->length - k);
    bits_toggle(walker->kfield->flipped, ladder);
  } else if (source == IN_WORD) {
    walker->field[ladder >> 6] ^= plane->rungs.first;
  } else {
    ladder_flip(walker->field, &plane->rungs, ladder);
  }
  walker->walk->area += plane->family->length - 2 * k;
  walker->walk->taken++;
}

/* For -extent <= x < 2 * extent, without a branch. */
SPECIALISED int wrap(int x, int extent) {
  x += extent & -(x < 0);
  return x - (extent & -(x >= extent));
}

SPECIALISED bool leaves_window(const Plane *plane, const int *x, int move) {
  int i = move / 2, mu = plane->direction[i], extent = plane->family->extent[i];
  int from_low = wrap(x[i] - plane->window.low[mu], extent) + (move % 2 ? -1 : 1);
  return wrap(from_low, extent) >= plane->window.width[mu];
}

SPECIALISED double at_most_one(double probability) {
  return probability < 1 ? probability : 1;
}

/* The moves from one position. cumulative[m] adds up the acceptances of moves 0 ... m. */
typedef struct {
  int64_t ladder[MAX_MOVES];
  int k[MAX_MOVES];
  double cumulative[MAX_MOVES];
} Moves;

SPECIALISED void weigh_moves(const Walker *walker, const Plane *plane, Source source, int across,
                             const int *x, const int *gap, const double *ratio, Moves *moves) {
  int64_t site = 0;
#pragma GCC unroll 3
  for (int i = 0; i < across; i++)
    site += plane->offset[i][x[i]];
  double sum = 0;
#pragma GCC unroll 6
  for (int move = 0; move < 2 * across; move++) {
    int i = move / 2, extent = plane->family->extent[i];
    int64_t ladder = site + plane->link[i];
    if (move % 2)
      ladder += plane->offset[i][(x[i] ? x[i] : extent) - 1] - plane->offset[i][x[i]];
    int k = count_of(walker, plane, source, ladder);
    double accept = at_most_one(plane->ladder_weight[k] * ratio[move ^ (2 * gap[i] > extent)]);
    moves->ladder[move] = ladder;
    moves->k[move] = k;
    moves->cumulative[move] = sum = move ? sum + accept : accept;
  }
}

/* Steps until one is accepted, and returns where in [0, total) it fell, or total if the round
 * ends first. One uniform number picks the move and accepts it, so a rejection costs a comparison.
 * The rejection-free step always moves, and its visit stands for the 1/A of the plain one. */
SPECIALISED double await_move(Walker *walker, int move_count, double total, double *visits) {
  if (walker->rejection_free) {
    *visits += move_count / total;
    return total * random_uniform(next_word(&walker->supply, walker->steps--));
  }
  int steps = walker->steps;
  double chosen = 0;
  do
    chosen = move_count * random_uniform(next_word(&walker->supply, steps--));
  while (chosen >= total && steps > 0);
  *visits += walker->steps - steps;
  walker->steps = steps;
  return chosen;
}

/* Steps with u != v, until the pair meets or the round ends. */
SPECIALISED void wander(Walker *walker, Source source, int across) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  Lines *lines = walker->walk->lines;
  int x[MAX_ACROSS], gap[MAX_ACROSS];
  for (int i = 0; i < across; i++) {
    x[i] = lines->u[plane->direction[i]];
    gap[i] = wrap(x[i] - lines->v[plane->direction[i]], family->extent[i]);
  }
  while (walker->steps > 0) {
    int64_t separation = 0;
#pragma GCC unroll 3
    for (int i = 0; i < across; i++)
      separation += min_int(gap[i], family->extent[i] - gap[i]) * family->stride[i];
    if (separation == 0)
      break;
    separation += family->first_separation;
    Moves moves;
    weigh_moves(walker, plane, source, across, x, gap,
                walker->weights->ratio + 2 * separation * across, &moves);
    double total = moves.cumulative[2 * across - 1];
    double chosen = await_move(walker, 2 * across, total, &walker->walk->visits[separation]);
    int move = 0;
#pragma GCC unroll 5
    for (int m = 0; m < 2 * across - 1; m++)
      move += chosen >= moves.cumulative[m];
    if (chosen >= total || (walker->has_edge && leaves_window(plane, x, move)))
      continue;
    flip(walker, plane, source, moves.ladder[move], moves.k[move]);
#pragma GCC unroll 3
    for (int i = 0; i < across; i++) {
      int up = move == 2 * i, down = move == 2 * i + 1;
      lines->sector ^= plane->wrapping[i] & -(unsigned)((up | down) & (x[i] == down));
      x[i] = wrap(x[i] + up - down, family->extent[i]);
      gap[i] = wrap(gap[i] + up - down, family->extent[i]);
    }
  }
  for (int i = 0; i < across; i++)
    lines->u[plane->direction[i]] = x[i];
}

SPECIALISED void wander_in(Walker *walker, int across) {
  if (walker->plane->source == IN_WORD)
    wander(walker, IN_WORD, across);
  else if (walker->plane->source == IN_FIELD)
    wander(walker, IN_FIELD, across);
  else
    wander(walker, IN_KFIELD, across);
}

static void visit_vacuum(Walk *walk, const Family *family) {
  unsigned sector = walk->lines->sector;
  walk->visits[family->first_separation]++;
  walk->sector_visits[sector]++;
  walk->vacuum++;
  walk->vacuum_area += (double)walk->area;
  walk->sector_changes += sector != *walk->vacuum_sector;
  *walk->vacuum_sector = sector;
}

/* The plain step, in all algorithms. The pair has just moved, so only one ladder is counted. */
SPECIALISED bool leave_vacuum(Walker *walker, uint64_t word) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  Lines *lines = walker->walk->lines;
  int move = random_below(&word, 2 * family->across), i = move / 2, x[MAX_ACROSS] = {0};
  int64_t ladder = plane->link[i];
  for (int j = 0; j < family->across; j++)
    x[j] = lines->u[plane->direction[j]];
  int start = wrap(x[i] - move % 2, family->extent[i]);
  for (int j = 0; j < family->across; j++)
    ladder += plane->offset[j][j == i ? start : x[j]];
  int k = count_of(walker, plane, plane->source, ladder);
  double ratio = walker->weights->ratio[2 * family->first_separation * family->across + move];
  if (random_uniform(word) >= plane->ladder_weight[k] * ratio || leaves_window(plane, x, move))
    return false;
  flip(walker, plane, plane->source, ladder, k);
  lines->sector ^= start == 0 ? plane->wrapping[i] : 0;
  lines->u[plane->direction[i]] = move % 2 ? start : wrap(start + 1, family->extent[i]);
  walker->walk->exits++;
  return true;
}

COUNTS_BITS static void run(const Worm *worm, Walker *walker, bool turning) {
  const Geometry *geometry = &worm->model.geometry;
  Supply *supply = &walker->supply;
  Lines *lines = walker->walk->lines;
  for (bool apart = !lines_in_vacuum(lines); walker->steps > 0;) {
    if (apart) {
      if (geometry->dimension == 3)
        wander_in(walker, 2);
      else
        wander_in(walker, 3);
      apart = false;
      continue;
    }
    int wanted = 2 * walker->steps--;
    visit_vacuum(walker->walk, walker->plane->family);
    if (turning)
      walker->plane =
          &worm->plane[window_turn(geometry, lines->direction, next_word(supply, wanted))];
    window_relocate(geometry, &walker->plane->window, next_word(supply, wanted), lines);
    apart = leave_vacuum(walker, next_word(supply, wanted));
  }
}

/* Sets what every walk needs; the supply's buffer is too large to clear each round. */
static void walker_init(Walker *walker, const Worm *worm, const Weights *weights,
                        const Stream *stream, Walk *walk) {
  walker->plane = &worm->plane[walk->lines->direction];
  walker->weights = weights;
  walker->rejection_free = model_is_rejection_free(&worm->model);
  walker->has_edge = false;
  walker->field = NULL;
  walker->kfield = NULL;
  walker->walk = walk;
  walker->steps = worm->model.shifts;
  walker->supply.kernel = worm->kernel;
  walker->supply.stream = stream;
  walker->supply.item = 0;
  walker->supply.next = walker->supply.end = NULL;
}

static void confine(Walker *walker, const Window *window, Plane *plane) {
  *plane = *walker->plane;
  for (int mu = 0; mu < MAX_DIMENSION; mu++)
    walker->has_edge |= window->width[mu] < plane->window.width[mu];
  plane->window = *window;
  walker->plane = plane;
}

void worm_walk_field(const Worm *worm, const Weights *weights, const Stream *stream,
                     const Window *window, Field *field, Walk *walk) {
  Walker walker;
  Plane plane;
  walker_init(&walker, worm, weights, stream, walk);
  walker.field = field->words;
  if (window)
    confine(&walker, window, &plane);
  run(worm, &walker, !window && model_turns_lines(&worm->model));
}

void worm_walk_kfield(const Worm *worm, const Weights *weights, const Stream *stream,
                      KField *kfield, Walk *walk) {
  Walker walker;
  Plane plane;
  walker_init(&walker, worm, weights, stream, walk);
  walker.kfield = kfield;
  confine(&walker, &kfield->window, &plane);
  plane.source = IN_KFIELD;
  for (int i = 0; i < plane.family->across; i++) {
    plane.link[i] = kfield->link[plane.direction[i]];
    plane.offset[i] = kfield->offset[plane.direction[i]];
  }
  run(worm, &walker, false);
}
