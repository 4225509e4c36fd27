/* The PS steps between two visits to the vacuum. */
#pragma once

#include "walker.h"

SPECIALISED int count_of(const Walker *walker, Source source, int64_t ladder) {
  if (source == IN_KFIELD)
    return walker->kfield->k[ladder];
  if (source == IN_WORD)
    return bits_count(walker->field[ladder]);
  return ladder_count(walker->field, &walker->plane->rungs, ladder);
}

SPECIALISED void flip(const Walker *walker, Source source, int64_t ladder, int k) {
  const Plane *plane = walker->plane;
  if (source == IN_KFIELD) {
    walker->kfield->k[ladder] = (uint16_t)(plane->family->length - k);
    bits_toggle(walker->kfield->flipped, ladder);
  } else if (source == IN_WORD) {
    walker->field[ladder] ^= plane->rungs.first;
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
  ASSUME(moves == 4 || moves == 6);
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

/* Up to the next time that u meets v or the round ends. */
typedef struct {
  Compass compass;
  Position at;
  const double *ratios, *ladder_weight;
  double *visits;
  uint64_t tally; /* for book() */
} Stretch;

SPECIALISED bool accepts(const Stretch *stretch, const double *ratio, const Move *move, int k,
                         uint64_t word) {
  return (random_uniform(word) + move->least) * ratio[move->slot] < stretch->ladder_weight[k];
}

/* `taken` is all ones, or 0 for a move that is not made. */
SPECIALISED void advance(Position *at, uint64_t *tally, const Move *move, int k, uint64_t taken) {
  *tally += ((uint64_t)k << TALLY_BITS | 1) & taken;
  at->site += move->site & (int64_t)taken;
  at->separation += move->separation & (int64_t)taken;
  at->room += move->room & taken;
  /* Keeps the compiler from doing these sums in a vector register, which is slow to read. */
  __asm__("" : "+r"(at->separation));
}

/* One step of any kind. Returns the move. */
SPECIALISED int step(Walker *walker, Stretch *stretch, Source source, int known[MAX_MOVES]) {
  const int moves = 2 * walker->plane->family->across;
  Position at = stretch->at;
  uint64_t word = next_word(&walker->supply, walker->steps--);
  const double *ratio = stretch->ratios + moves * at.separation;
  double *visits = &stretch->visits[at.separation];
  bool always = walker->rejection_free && at.separation != 0;
  int index = always ? choose(walker, source, &stretch->compass, at, ratio, word, known, visits)
                     : random_below(&word, moves);
  const Move *move = &stretch->compass.moves[index];
  int k = count_move(walker, source, &stretch->compass, at, index, known);
  if (!always)
    ++*visits;
  if (always ? move->least > 0 : !accepts(stretch, ratio, move, k, word))
    return index;
  flip(walker, source, at.site + move->ladder, k);
  advance(&stretch->at, &stretch->tally, move, k, UINT64_MAX);
  for (int i = 0; source == IN_LONG_FIELD && i < MAX_MOVES; i++)
    known[i] = -1;
  return index;
}

/* The same plain steps, for D = 3 and ladders of one word, until the compass or the random words
 * run out. This loop is small enough to stay in registers. Short ladders flip so often that a
 * branch on it would cost more than it saves. */
SPECIALISED int glide(Walker *walker, Stretch *stretch, bool branch) {
  Supply *supply = &walker->supply;
  const uint64_t *end = supply_end(supply, walker->steps), *next = supply->next;
  uint64_t *field = walker->field, tally = stretch->tally;
  Position at = stretch->at;
  do {
    uint64_t word = *next++;
    const Move *move = &stretch->compass.moves[word >> 62];
    uint64_t *ladder = field + move->ladder + at.site;
    int k = bits_count(*ladder);
    stretch->visits[at.separation]++;
    bool accept = accepts(stretch, stretch->ratios + 4 * at.separation, move, k, word << 2);
    if (branch && !accept)
      continue;
    uint64_t taken = branch ? UINT64_MAX : -(uint64_t)accept;
    *ladder ^= walker->plane->rungs.first & taken;
    advance(&at, &tally, move, k, taken);
    if (~at.room & ROOM_ALL)
      break;
  } while (next < end);
  stretch->at = at;
  stretch->tally = tally;
  walker->steps -= (int)(next - supply->next);
  supply->next = next;
  return (int)(next[-1] >> 62);
}

COUNTS_BITS static int glide_on(Walker *walker, Stretch *stretch) {
  const int short_ladder = 14;
  return walker->plane->family->length > short_ladder ? glide(walker, stretch, true)
                                                      : glide(walker, stretch, false);
}

/* Steps from the vacuum, where all algorithms take the plain step, or from u != v. */
SPECIALISED void wander(Walker *walker, Source source) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  Walk *walk = walker->walk;
  ASSUME(family->across == 2 || family->across == 3);
  Stretch stretch;
  stretch.at = compass_start(&stretch.compass, plane, walk->lines);
  stretch.ratios = walker->weights->ratio + 2 * family->first_separation * family->across;
  stretch.ladder_weight = plane->ladder_weight;
  stretch.visits = walk->visits + family->first_separation;
  stretch.tally = 0;
  bool from_vacuum = stretch.at.separation == 0;
  bool glides = source == IN_WORD && family->across == 2 && !walker->rejection_free;
  int known[MAX_MOVES] = {-1, -1, -1, -1, -1, -1};
  do {
    int move = glides && stretch.at.separation != 0 ? glide_on(walker, &stretch)
                                                    : step(walker, &stretch, source, known);
    if (~stretch.at.room & ROOM_ALL) { /* as it is after any move that changes the sector */
      walk->lines->sector ^= stretch.compass.moves[move].wrapping;
      compass_update(&stretch.compass, plane, move / 2, &stretch.at);
    }
  } while (walker->steps > 0 && stretch.at.separation != 0);

  for (int i = 0; i < family->across; i++)
    walk->lines->u[plane->direction[i]] = compass_x(&stretch.compass, plane, i, stretch.at);
  book(walker, stretch.tally, from_vacuum);
}
