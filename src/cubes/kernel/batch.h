/* Proposals of cube flips, and the batches in which they are decided. */
#pragma once

#include <stddef.h>

#include "vector.h"

/* Words in a batch: few enough that it, and the plaquettes it came from, stay in the first-level
 * cache. */
enum { BATCH = 256 };

typedef struct {
  Vector filled[3]; /* the binary digits of the class; from class 3 on, acceptance is certain */
  Vector active;
} Proposals;

/* The arrays are a vector longer than needed, which keeps them out of each other's cache sets. */
typedef struct {
  _Alignas(64) uint64_t item[BATCH + 8];
  uint64_t filled[3][BATCH + 8];
  uint64_t bits[BATCH + 8];                  /* the active proposals, and then the accepted ones */
  uint64_t open[BATCH + 8], tied[BATCH + 8]; /* those left for step 3 */
  int count;                                 /* words, in whole vectors */
  const uint64_t *ahead[6];                  /* the words that the next batch is likely to need */
} Batch;

SPECIALISED void batch_put(Batch *batch, ptrdiff_t at, Proposals proposals, uint32_t first_item) {
  vector_store(batch->item + at, vector_count_from(first_item));
#pragma GCC unroll 3
  for (int digit = 0; digit < 3; digit++)
    vector_store(batch->filled[digit] + at, proposals.filled[digit]);
  vector_store(batch->bits + at, proposals.active);
}

/* Adds up six faces, bit by bit. */
SPECIALISED Proposals proposals_of(const Vector face[6], Vector active) {
  Vector ones[2] = {vector_xor3(face[0], face[1], face[2]), vector_xor3(face[3], face[4], face[5])};
  Vector twos[3] = {vector_majority(face[0], face[1], face[2]),
                    vector_majority(face[3], face[4], face[5]), ones[0] & ones[1]};
  return (Proposals){{ones[0] ^ ones[1], vector_xor3(twos[0], twos[1], twos[2]),
                      vector_majority(twos[0], twos[1], twos[2])},
                     active};
}
