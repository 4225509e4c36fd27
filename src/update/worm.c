#include "z2surf/worm.h"

#include <stdlib.h>

#include "z2surf/ladder.h"
#include "z2surf/memory.h"

/* Move 2 i goes up axis i of the family, and move 2 i + 1 down. */
enum { MAX_MOVES = 2 * MAX_ACROSS, SUPPLY_BLOCKS = 16, FEW_WORDS = 12 };

/* Where the ladders are: in a k-field, or in the field, each in one word, a few, or many. */
typedef enum { IN_KFIELD, IN_WORD, IN_FIELD, IN_LONG_FIELD } Source;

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
  plane->source = plane->rungs.words > FEW_WORDS ? IN_LONG_FIELD : IN_FIELD;
  if (plane->rungs.along_bits && plane->rungs.words == 1)
    plane->source = IN_WORD;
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

SPECIALISED void flip(const Walker *walker, const Plane *plane, Source source, int64_t ladder,
                      int k) {
  if (source == IN_KFIELD) {
    walker->kfield->k[ladder] = (uint16_t)(plane->family->length - k);
    bits_toggle(walker->kfield->flipped, ladder);
  } else if (source == IN_WORD) {
    walker->field[ladder >> 6] ^= plane->rungs.first;
  } else {
    ladder_flip(walker->field, &plane->rungs, ladder);
  }
}

/* For -extent <= x < 2 * extent, without a branch. */
SPECIALISED int wrap(int x, int extent) {
  x += extent & -(x < 0);
  return x - (extent & -(x >= extent));
}

/* Where u is along one axis of the family. */
typedef struct {
  int x, gap, extent; /* gap is u - v, on the torus */
  int behind;         /* 1 if going up brings u nearer to v */
  int64_t stride, link;
  const int64_t *offset;
} Axis;

typedef struct {
  int64_t site;       /* the sum of the axes' offsets */
  int64_t separation; /* folded, within the family */
} Position;

SPECIALISED Position locate(const Plane *plane, const Lines *lines, Axis axes[MAX_ACROSS]) {
  const Family *family = plane->family;
  Position position = {0, 0};
  for (int i = 0; i < family->across; i++) {
    int x = lines->u[plane->direction[i]], extent = family->extent[i];
    int gap = wrap(x - lines->v[plane->direction[i]], extent);
    axes[i] = (Axis){
        x, gap, extent, 2 * gap > extent, family->stride[i], plane->link[i], plane->offset[i]};
    position.site += plane->offset[i][x];
    position.separation += torus_distance(gap, extent) * family->stride[i];
  }
  return position;
}

SPECIALISED int64_t ladder_of(const Axis *axis, int down, int64_t site) {
  int start = axis->x - down;
  start += axis->extent & start >> 31;
  return site + axis->link + axis->offset[start] - axis->offset[axis->x];
}

SPECIALISED bool leaves_window(const Plane *plane, const Axis *axes, int move) {
  const Axis *axis = &axes[move >> 1];
  int mu = plane->direction[move >> 1];
  int from_low = wrap(axis->x - plane->window.low[mu], axis->extent) + 1 - 2 * (move & 1);
  return wrap(from_low, axis->extent) >= plane->window.width[mu];
}

/* Moves u along the axis, and returns whether it crossed the ladder that starts at 0. */
SPECIALISED bool shift(Axis *axis, int down, Position *position) {
  int extent = axis->extent, from = axis->x, to = wrap(from + 1 - 2 * down, extent);
  int gap = wrap(axis->gap + 1 - 2 * down, extent);
  position->site += axis->offset[to] - axis->offset[from];
  position->separation +=
      (min_int(gap, extent - gap) - min_int(axis->gap, extent - axis->gap)) * axis->stride;
  axis->x = to;
  axis->gap = gap;
  axis->behind = 2 * gap > extent;
  return from == down;
}

/* A proposed move, with its ladder. */
typedef struct {
  int move, k;
  int64_t ladder;
} Proposal;

/* Fills in the proposal, and returns its acceptance before that is cut off at 1. `known` holds
 * the counts of long ladders that were needed since u last moved, and -1 for the others. */
SPECIALISED double propose(const Walker *walker, Source source, const Axis *axes, int64_t site,
                           const double *ratio, int known[MAX_MOVES], Proposal *proposal) {
  const Plane *plane = walker->plane;
  int move = proposal->move;
  const Axis *axis = &axes[move >> 1];
  proposal->ladder = ladder_of(axis, move & 1, site);
  if (source != IN_LONG_FIELD || known[move] < 0)
    proposal->k = count_of(walker, plane, source, proposal->ladder);
  else
    proposal->k = known[move];
  if (source == IN_LONG_FIELD)
    known[move] = proposal->k;
  return plane->ladder_weight[proposal->k] * ratio[move ^ axis->behind];
}

/* The rejection-free step: picks a move in proportion to its acceptance, and returns 1/A, the
 * plain visits that this one stands for. */
SPECIALISED double choose(const Walker *walker, Source source, const Axis *axes, int64_t site,
                          const double *ratio, int known[MAX_MOVES], uint64_t word,
                          Proposal *chosen) {
  int moves = 2 * walker->plane->family->across;
  Proposal proposals[MAX_MOVES];
  double below[MAX_MOVES], total = 0;
  for (int move = 0; move < moves; move++) {
    proposals[move].move = move;
    double accept = propose(walker, source, axes, site, ratio, known, &proposals[move]);
    below[move] = total;
    total += accept < 1 ? accept : 1;
  }
  int move = 0;
  for (int next = 1; next < moves; next++)
    move += random_uniform(word) * total >= below[next];
  *chosen = proposals[move];
  return moves / total;
}

/* Steps from the vacuum or from u != v, until the pair is together or the round ends. In the
 * vacuum all algorithms take the plain step. */
SPECIALISED void wander(Walker *walker, Source source) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  const int moves = 2 * family->across;
  const double *ratios = walker->weights->ratio + moves * family->first_separation;
  Walk *walk = walker->walk;
  double *visits = walk->visits + family->first_separation;
  Axis axes[MAX_ACROSS];
  Position at = locate(plane, walk->lines, axes);
  int known[MAX_MOVES] = {-1, -1, -1, -1, -1, -1}, steps = walker->steps, taken = 0;
  int64_t ladders_filled = 0;
  unsigned sector = walk->lines->sector;
  do {
    uint64_t word = next_word(&walker->supply, steps--);
    const double *ratio = ratios + moves * at.separation;
    bool apart = at.separation != 0;
    Proposal proposal;
    if (walker->rejection_free && apart) {
      visits[at.separation] += choose(walker, source, axes, at.site, ratio, known, word, &proposal);
    } else {
      visits[at.separation]++;
      proposal.move = random_below(&word, moves);
      if (random_uniform(word) >= propose(walker, source, axes, at.site, ratio, known, &proposal))
        continue;
    }
    if (walker->has_edge && leaves_window(plane, axes, proposal.move))
      continue;
    flip(walker, plane, source, proposal.ladder, proposal.k);
    int i = proposal.move >> 1;
    sector ^= plane->wrapping[i] & -(unsigned)shift(&axes[i], proposal.move & 1, &at);
    ladders_filled += proposal.k;
    taken++;
    walk->exits += !apart;
    for (int move = 0; source == IN_LONG_FIELD && move < MAX_MOVES; move++)
      known[move] = -1;
  } while (steps > 0 && at.separation != 0);

  for (int i = 0; i < family->across; i++)
    walk->lines->u[plane->direction[i]] = axes[i].x;
  walk->lines->sector = sector;
  walk->area += (int64_t)taken * family->length - 2 * ladders_filled;
  walk->taken += taken;
  walker->steps = steps;
}

static void visit_vacuum(Walk *walk) {
  unsigned sector = walk->lines->sector;
  walk->sector_visits[sector]++;
  walk->vacuum++;
  walk->vacuum_area += (double)walk->area;
  walk->sector_changes += sector != *walk->vacuum_sector;
  *walk->vacuum_sector = sector;
}

COUNTS_BITS static void run(const Worm *worm, Walker *walker, bool turning) {
  const Geometry *geometry = &worm->model.geometry;
  Supply *supply = &walker->supply;
  Lines *lines = walker->walk->lines;
  /* Only the first stretch can start apart: the others start where one ended early. */
  for (bool together = lines_in_vacuum(lines); walker->steps > 0; together = true) {
    if (together) {
      visit_vacuum(walker->walk);
      int wanted = 2 * walker->steps;
      if (turning)
        walker->plane =
            &worm->plane[window_turn(geometry, lines->direction, next_word(supply, wanted))];
      window_relocate(geometry, &walker->plane->window, next_word(supply, wanted), lines);
    }
    if (walker->plane->source == IN_WORD)
      wander(walker, IN_WORD);
    else if (walker->plane->source == IN_FIELD)
      wander(walker, IN_FIELD);
    else if (walker->plane->source == IN_LONG_FIELD)
      wander(walker, IN_LONG_FIELD);
    else
      wander(walker, IN_KFIELD);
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
