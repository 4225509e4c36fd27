/* The step is written once, in step(), and compiled for each Variant. tests/worm/plain_walk.h has
 * the plain version that all of them must equal. */
#include "shift_loop.h"

#include <string.h>

#include "cursor.h"

typedef struct {
  Source source;
  int moves;
  bool tabulated;
  bool rejection_free;
  bool branch; /* on the outcome; short ladders flip so often that it costs more than it saves */
} Variant;

/* A tally has the moves in its low bits, and above them the sum of their k. */
enum { TALLY_BITS = 25 };

/* Copies of what the steps use, which their stores to the field cannot alias. */
typedef struct {
  const Walker *walker;
  Cursor cursor;
  const double *ratios, *ladder_weight;
  double *visits;
  uint64_t *field, rungs, tally;
  int *known; /* by move: the count of a long ladder since u last moved, or -1 */
} Loop;

SPECIALISED int count(Loop *loop, Variant variant, size_t move, int64_t ladder) {
  if (variant.source == IN_WORD)
    return bits_count(loop->field[ladder]);
  if (variant.source != IN_LONG_FIELD)
    return walker_count(loop->walker, variant.source, ladder);
  if (loop->known[move] < 0)
    loop->known[move] = walker_count(loop->walker, variant.source, ladder);
  return loop->known[move];
}

/* Doubles that are not negative compare like their bits, and integers are compared sooner. */
SPECIALISED uint64_t order_of(double value) {
  uint64_t bits;
  memcpy(&bits, &value, sizeof bits);
  return bits;
}

/* Picks a move in proportion to its acceptance, and gives 1/A, the plain visits that this one
 * stands for. Moves out of the window count in A, so that the weight does not depend on it. */
SPECIALISED size_t choose(Loop *loop, Variant variant, uint64_t word, double *visit) {
  double below[MAX_MOVES], total = 0;
  for (int move = 0; move < variant.moves; move++) {
    Proposal proposal = cursor_propose(&loop->cursor, (size_t)move);
    int k = count(loop, variant, (size_t)move, proposal.ladder);
    below[move] = total;
    total += shift_acceptance(loop->ladder_weight[k], loop->ratios[proposal.ratio]);
  }
  size_t chosen = 0;
  for (int move = 1; move < variant.moves; move++)
    chosen += random_uniform(word) * total >= below[move];
  *visit = variant.moves / total;
  return chosen;
}

/* One step, which never refuses a move within the window if it is `chosen` by choose(). Returns
 * whether the cursor must pause. */
SPECIALISED bool step(Loop *loop, Variant variant, bool chosen, uint64_t word, size_t *move) {
  double visit = 1;
  *move = chosen ? choose(loop, variant, word, &visit) : (size_t)random_below(&word, variant.moves);
  Proposal proposal = cursor_propose(&loop->cursor, *move);
  int k = count(loop, variant, *move, proposal.ladder);
  loop->visits[proposal.separation] += visit;
  double drawn = variant.tabulated ? random_uniform(word) : random_uniform(word) + proposal.least;
  bool accept =
      chosen ? proposal.least == 0
             : order_of(drawn * loop->ratios[proposal.ratio]) < order_of(loop->ladder_weight[k]);
  if (variant.branch && !accept)
    return false;

  uint64_t taken = variant.branch ? UINT64_MAX : -(uint64_t)accept;
  cursor_advance(&loop->cursor, &proposal, taken);
  if (variant.source == IN_WORD)
    loop->field[proposal.ladder] ^= loop->rungs & taken;
  else
    walker_flip(loop->walker, variant.source, proposal.ladder, k);
  loop->tally += ((uint64_t)k << TALLY_BITS | 1) & taken;
  for (int i = 0; variant.source == IN_LONG_FIELD && i < variant.moves; i++)
    loop->known[i] = -1;
  return cursor_must_pause(&loop->cursor);
}

SPECIALISED void run_loop(Walker *walker, Variant variant) {
  const Plane *plane = walker->plane;
  const Family *family = plane->family;
  Walk *walk = walker->walk;
  Supply *supply = &walker->supply;
  ASSUME(2 * family->across == variant.moves);
  Increments increments;
  int known[MAX_MOVES] = {-1, -1, -1, -1, -1, -1};
  Loop loop = {.walker = walker,
               .cursor =
                   cursor_start(plane, walk->lines, variant.tabulated, variant.moves, &increments),
               .ratios = walker->weights->ratio + variant.moves * family->first_separation,
               .ladder_weight = plane->ladder_weight,
               .visits = walk->visits + family->first_separation,
               .field = walker->field,
               .rungs = plane->rungs.first,
               .known = known};
  do {
    bool apart = !cursor_in_vacuum(&loop.cursor);
    const uint64_t *end = supply_end(supply, walker->steps), *next = supply->next;
    /* In the vacuum all algorithms take the plain step, and only one. */
    if (!apart)
      end = next + 1;
    size_t move = 0;
    while (!step(&loop, variant, variant.rejection_free && apart, *next++, &move) && next < end)
      continue;
    walker->steps -= (int)(next - supply->next);
    supply->next = next;
    ASSUME(move < (size_t)variant.moves);
    cursor_renew(&loop.cursor, plane, move, walk->lines);
  } while (walker->steps > 0 && !cursor_in_vacuum(&loop.cursor));
  cursor_finish(&loop.cursor, plane, walk->lines);

  int taken = (int)(loop.tally % (1 << TALLY_BITS));
  walk->area += (int64_t)taken * family->length - 2 * (int64_t)(loop.tally >> TALLY_BITS);
  walk->taken += taken;
}

COUNTS_BITS static void loop_by_table(Walker *walker) {
  const int short_ladder = 22;
  if (walker->plane->family->length > short_ladder)
    run_loop(walker, (Variant){IN_WORD, TABLE_MOVES, .tabulated = true, .branch = true});
  else
    run_loop(walker, (Variant){IN_WORD, TABLE_MOVES, .tabulated = true, .branch = false});
}

COUNTS_BITS static void loop_over_short_ladders(Walker *walker) {
  run_loop(walker, (Variant){IN_WORD, 4, .branch = false});
}

SPECIALISED void loop_from(Walker *walker, Source source) {
  bool four = walker->plane->family->across == 2;
  if (walker->rejection_free && four)
    run_loop(walker, (Variant){source, 4, .rejection_free = true, .branch = true});
  else if (walker->rejection_free)
    run_loop(walker, (Variant){source, 6, .rejection_free = true, .branch = true});
  else if (four)
    run_loop(walker, (Variant){source, 4, .branch = true});
  else
    run_loop(walker, (Variant){source, 6, .branch = true});
}

COUNTS_BITS static void loop_over_words(Walker *walker) {
  loop_from(walker, IN_WORD);
}

COUNTS_BITS static void loop_over_others(Walker *walker) {
  if (walker->plane->source == IN_KFIELD)
    loop_from(walker, IN_KFIELD);
  else if (walker->plane->source == IN_FIELD)
    loop_from(walker, IN_FIELD);
  else
    loop_from(walker, IN_LONG_FIELD);
}

void shift_loop(Walker *walker) {
  const int short_ladder = 14;
  const Plane *plane = walker->plane;
  if (plane->table)
    loop_by_table(walker);
  else if (plane->source != IN_WORD)
    loop_over_others(walker);
  else if (plane->family->across == 2 && !walker->rejection_free &&
           plane->family->length <= short_ladder)
    loop_over_short_ladders(walker);
  else
    loop_over_words(walker);
}
