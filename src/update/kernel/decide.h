/* Decides a vector of proposals by the method of odds.h, and keeps a ledger of the few that its
 * third step must settle later. */
#pragma once

#include "philox.h"
#include "z2surf/odds.h"

/* Words in a ledger: few enough that it stays in the first-level cache. */
enum { LEDGER = 256 };

typedef struct {
  _Alignas(64) uint64_t accepted[LEDGER];
  uint64_t filled[3][LEDGER];
  uint64_t open[LEDGER], tied[LEDGER];
  uint32_t item[LEDGER / VECTOR_LANES]; /* of each vector's first word */
  uint64_t unsettled[LEDGER / 64];      /* a bit for each word with open proposals */
  int count;                            /* words, in whole vectors */
} Ledger;

typedef struct {
  Vector filled[3]; /* the binary digits of the class; from class 3 on, acceptance is certain */
  Vector active;
} Proposals;

static inline void ledger_clear(Ledger *ledger) {
  ledger->count = 0;
  for (int i = 0; i < LEDGER / 64; i++)
    ledger->unsettled[i] = 0;
}

SPECIALISED Vector digit_of_class(const uint64_t digit[ODDS_CLASSES], Vector one, Vector two) {
  return vector_select(two, vector_of(digit[2]),
                       vector_select(one, vector_of(digit[1]), vector_of(digit[0])));
}

/* In each byte, digits 5 to 12 for the class of the chosen bit. */
SPECIALISED Vector byte_of_class(const Odds *odds, Vector chosen, Vector one, Vector two) {
  return bytes_select(
      chosen, two, vector_of(odds->byte[2]),
      bytes_select(chosen, one, vector_of(odds->byte[1]), vector_of(odds->byte[0])));
}

__attribute__((cold, noinline)) static Vector lazy_half(const Generator *generator, uint32_t item) {
  Vector words[2];
  generate_any(generator, vector_count_from(item), vector_of(ODDS_LAZY_DRAW), words);
  return words[0];
}

/* Steps 1 and 2. Enters the vector in the ledger at word `at`, and returns what it accepted. */
SPECIALISED Vector decide(Proposals proposals, uint32_t item, const Generator *generator,
                          const Odds *odds, Ledger *ledger, unsigned at) {
  /* There are more constants than registers. Hiding that these pointers never change makes the
   * compiler read them in place, where it would copy them all to the stack for each short loop. */
  __asm__ volatile("" : "+r"(generator), "+r"(odds));
  if (odds->lazy)
    proposals.active &= lazy_half(generator, item);
  Vector one = proposals.filled[0], two = proposals.filled[1];
  Vector uncertain = proposals.active & ~((one & two) | proposals.filled[2]);
#pragma GCC unroll 3
  for (int digit = 0; digit < 3; digit++)
    vector_store(ledger->filled[digit] + at, proposals.filled[digit]);

  Vector random[2 * DRAWS];
  generate(generator, vector_count_from(item), DRAWS, random);
  Vector accepted = random[3] & digit_of_class(odds->digit[3], one, two);
#pragma GCC unroll 3
  for (int j = ODDS_DIGITS - 2; j >= 0; j--)
    accepted = vector_select(random[j], digit_of_class(odds->digit[j], one, two), accepted);

  Vector open = ~(random[0] | random[1] | random[2] | random[3]), tied = vector_of(0);
#pragma GCC unroll 2
  for (int j = ODDS_DIGITS; j < 2 * DRAWS; j++) {
    Vector rest = bytes_drop_lowest(open), chosen = open ^ rest;
    Vector limit = byte_of_class(odds, chosen, one, two);
    accepted |= bytes_where_less(random[j], limit, chosen);
    tied |= bytes_where_equal(random[j], limit, chosen);
    open = rest;
  }
  open = (open | tied) & uncertain;
  accepted = vector_select(uncertain, accepted, proposals.active);
  vector_store(ledger->accepted + at, accepted);
  vector_store(ledger->open + at, open);
  vector_store(ledger->tied + at, tied);
  ledger->item[at / VECTOR_LANES] = item;
  ledger->unsettled[at / 64] |= (uint64_t)vector_nonzero(open) << at % 64;
  return accepted;
}

/* A proposal in the ledger: 64 times its word, plus its bit. */
typedef uint16_t Entry;

static inline int class_of(const Ledger *ledger, Entry open) {
  return bits_get(ledger->filled[0], open) + 2 * bits_get(ledger->filled[1], open);
}

/* Lists up to `room` open proposals, and takes them out of the ledger's open ones. */
static int list_open(Ledger *ledger, Entry *entries, int room) {
  int count = 0;
  for (int i = 0; 64 * i < ledger->count; i++) {
    uint64_t words = ledger->unsettled[i], left = 0;
    for (; words && count < room; words &= words - 1) {
      int word = 64 * i + bits_lowest(words);
      uint64_t open = ledger->open[word];
      entries[count++] = (Entry)(64 * word + bits_lowest(open));
      ledger->open[word] = open &= open - 1;
      left |= (uint64_t)(open != 0) << word % 64;
    }
    ledger->unsettled[i] = words | left;
    i -= left && count < room; /* a word with a second open proposal is rare */
  }
  return count;
}

enum { SETTLE_ROOM = 64 };

/* Step 3 for the listed proposals. Keeps the accepted ones in the list, and returns how many. */
static int settle(Ledger *ledger, const Generator *generator, const Odds *odds, Entry *entries,
                  int count) {
  uint64_t random[SETTLE_ROOM];
  for (int first = 0; first < count; first += VECTOR_LANES) {
    /* Lane by lane in registers: a vector load of separate stores would have to wait for them. */
    Vector packed = vector_of(0), words[2];
#pragma GCC unroll 8
    for (int lane = 0; lane < VECTOR_LANES; lane++) {
      unsigned entry = entries[min_int(first + lane, count - 1)], word = entry / 64;
      uint32_t item = ledger->item[word / VECTOR_LANES] + word % VECTOR_LANES;
      uint64_t draw = ODDS_FIRST_TAIL_DRAW + entry % 64;
      packed = vector_with_lane(packed, lane, draw << 32 | item);
    }
    generate_any(generator, packed, vector_high(packed), words);
    vector_store(random + first, words[0]);
  }
  int kept = 0;
  for (int i = 0; i < count; i++) {
    Entry entry = entries[kept] = entries[i];
    kept += random[i] < odds->tail[bits_get(ledger->tied, entry)][class_of(ledger, entry)];
  }
  return kept;
}
