#include "z2surf/worm.h"

#include "compass.h"
#include "z2surf/memory.h"

enum { SUPPLY_BLOCKS = 16, FEW_WORDS = 12, SHORT_LADDER = 14, TALLY_BITS = 25 };

struct Worm {
  Model model;
  Families families;
  const Kernel *kernel;
  double *ladder_weight[MAX_DIMENSION]; /* by family */
  int64_t *offset[MAX_DIMENSION];       /* by direction and layer: in bits, and then in words */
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
  bool rejection_free;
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
    plane->source = plane->family->length <= SHORT_LADDER ? IN_SHORT_WORD : IN_WORD;
  bool in_words = plane->source == IN_SHORT_WORD || plane->source == IN_WORD;
  for (int i = 0; i < plane->family->across; i++) {
    int mu = family_across(plane->family, direction, i);
    plane->direction[i] = mu;
    plane->wrapping[i] = 1U << geometry_plane(geometry, direction, mu);
    plane->link[i] =
        (in_words ? 1 : 64) * block->plane_stride * geometry_plane(geometry, direction, mu);
    plane->offset[i] = worm->offset[mu] + (in_words ? geometry->extent[mu] : 0);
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
    worm->offset[mu] = allocate(2 * (size_t)geometry->extent[mu], sizeof(int64_t));
    for (int x = block->box.low[axis]; x < block->box.high[axis]; x++) {
      worm->offset[mu][x] = block_offset(block, axis, x);
      worm->offset[mu][x + geometry->extent[mu]] = block_offset(block, axis, x) / 64;
    }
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
  supply->end = supply->words + (ptrdiff_t)blocks * RANDOM_BLOCK;
}

/* `next` is supply->next, or a copy of it that a loop keeps in a register. */
SPECIALISED uint64_t next_word(Supply *supply, const uint64_t **next, int wanted) {
  if (*next == supply->end) {
    refill(supply, wanted);
    *next = supply->words;
  }
  return *(*next)++;
}

SPECIALISED int count_of(const Walker *walker, Source source, int64_t ladder) {
  if (source == IN_KFIELD)
    return walker->kfield->k[ladder];
  if (source == IN_SHORT_WORD || source == IN_WORD)
    return bits_count(walker->field[ladder]);
  return ladder_count(walker->field, &walker->plane->rungs, ladder);
}

/* `taken` is all ones, or for a short word it may be 0. */
SPECIALISED void flip(const Walker *walker, Source source, int64_t ladder, int k, uint64_t taken) {
  const Plane *plane = walker->plane;
  if (source == IN_KFIELD) {
    walker->kfield->k[ladder] = (uint16_t)(plane->family->length - k);
    bits_toggle(walker->kfield->flipped, ladder);
  } else if (source == IN_SHORT_WORD || source == IN_WORD) {
    walker->field[ladder] ^= plane->rungs.first & taken;
  } else {
    ladder_flip(walker->field, &plane->rungs, ladder);
  }
}

/* The count of a move's ladder. `known` holds those of long ladders since u last moved, or -1. */
SPECIALISED int count_move(const Walker *walker, Source source, const Compass *compass, Position at,
                           int move, int known[MAX_MOVES]) {
  if (source == IN_LONG_FIELD && known[move] >= 0)
    return known[move];
  int k = count_of(walker, source, at.site + compass->moves[move].ladder);
  if (source == IN_LONG_FIELD)
    known[move] = k;
  return k;
}

/* The rejection-free step: picks a move in proportion to its acceptance. Its visit stands for 1/A
 * plain ones. Moves out of the window count in A, so that the weight does not depend on it. */
SPECIALISED int choose(const Walker *walker, Source source, const Compass *compass, Position at,
                       const double *ratio, uint64_t word, int known[MAX_MOVES], double *visits) {
  int moves = 2 * walker->plane->family->across, chosen = 0;
  double below[MAX_MOVES], total = 0;
  for (int move = 0; move < moves; move++) {
    int k = count_move(walker, source, compass, at, move, known);
    double accept = walker->plane->ladder_weight[k] / ratio[compass->moves[move].slot];
    below[move] = total;
    total += accept < 1 ? accept : 1;
  }
  for (int move = 1; move < moves; move++)
    chosen += random_uniform(word) * total >= below[move];
  *visits += moves / total;
  return chosen;
}

/* Steps from the vacuum or from u != v, until the pair is together or the round ends. In the
 * vacuum all algorithms take the plain step. */
SPECIALISED void wander(Walker *walker, Source source, bool rejection_free) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  const int moves = 2 * family->across;
  const double *ratios = walker->weights->ratio + moves * family->first_separation;
  const double *ladder_weight = plane->ladder_weight;
  Walk *walk = walker->walk;
  double *visits = walk->visits + family->first_separation;
  Compass compass;
  Position at = compass_start(&compass, plane, walk->lines);
  bool from_vacuum = at.separation == 0;
  int known[MAX_MOVES] = {-1, -1, -1, -1, -1, -1}, steps = walker->steps;
  uint64_t tally = 0; /* moves in the low bits, and above them the sum of their k */
  const uint64_t *next = walker->supply.next;
  do {
    uint64_t word = next_word(&walker->supply, &next, steps--);
    const double *ratio = ratios + moves * at.separation;
    bool always = rejection_free && at.separation != 0;
    int index =
        always ? choose(walker, source, &compass, at, ratio, word, known, &visits[at.separation])
               : random_below(&word, moves);
    const Move *move = &compass.moves[index];
    int k = count_move(walker, source, &compass, at, index, known);
    bool accept = move->least == 0;
    if (!always) {
      visits[at.separation]++;
      accept = (random_uniform(word) + move->least) * ratio[move->slot] < ladder_weight[k];
    }
    if (source != IN_SHORT_WORD && !accept)
      continue;
    uint64_t taken = source == IN_SHORT_WORD ? -(uint64_t)accept : UINT64_MAX;
    flip(walker, source, at.site + move->ladder, k, taken);
    tally += ((uint64_t)k << TALLY_BITS | 1) & taken;
    at.site += move->site & (int64_t)taken;
    at.separation += move->separation & (int64_t)taken;
    at.room += move->room & taken;
    if (~at.room & ROOM_ALL) { /* as it is after any move that changes the sector */
      walk->lines->sector ^= move->wrapping;
      compass_update(&compass, plane, index / 2, &at);
    }
    for (int i = 0; source == IN_LONG_FIELD && i < MAX_MOVES; i++)
      known[i] = -1;
  } while (steps > 0 && at.separation != 0);

  int taken = (int)(tally % (1 << TALLY_BITS));
  for (int i = 0; i < family->across; i++)
    walk->lines->u[plane->direction[i]] = compass_x(&compass, plane, i, at);
  walk->area += (int64_t)taken * family->length - 2 * (int64_t)(tally >> TALLY_BITS);
  walk->taken += taken;
  walk->exits += from_vacuum && taken > 0;
  walker->steps = steps;
  walker->supply.next = next;
}

SPECIALISED void wander_from(Walker *walker, bool rejection_free) {
  Source source = walker->plane->source;
  if (source == IN_KFIELD)
    wander(walker, IN_KFIELD, rejection_free);
  else if (source == IN_SHORT_WORD && !rejection_free)
    wander(walker, IN_SHORT_WORD, rejection_free);
  else if (source == IN_SHORT_WORD || source == IN_WORD)
    wander(walker, IN_WORD, rejection_free);
  else if (source == IN_FIELD && !rejection_free)
    wander(walker, IN_FIELD, rejection_free);
  else
    wander(walker, IN_LONG_FIELD, rejection_free);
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
        walker->plane = &worm->plane[window_turn(geometry, lines->direction,
                                                 next_word(supply, &supply->next, wanted))];
      window_relocate(geometry, &walker->plane->window, next_word(supply, &supply->next, wanted),
                      lines);
    }
    if (walker->rejection_free)
      wander_from(walker, true);
    else
      wander_from(walker, false);
  }
}

/* Sets what every walk needs; the supply's buffer is too large to clear each round. */
static void walker_init(Walker *walker, const Worm *worm, const Weights *weights,
                        const Stream *stream, Walk *walk) {
  walker->plane = &worm->plane[walk->lines->direction];
  walker->weights = weights;
  walker->rejection_free = model_is_rejection_free(&worm->model);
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
