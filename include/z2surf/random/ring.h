/* Random decisions for 512 separate lattices at the price of one random number.
 *
 * A ring is a cycle of bytes, in each of whose eight bit planes a value takes its share of the
 * places, shuffled. A decision draws one offset and reads 64 bytes from there, so each of its 512
 * bits has that value with that probability, independently of all other decisions. The bits of one
 * decision are not independent of each other: they must never serve one lattice.
 *
 * A share is a multiple of 1 / RING_SIZE. The last RING_LEFTOVER offsets lead to a further ring
 * with the remainders, and so on, which makes the probabilities exact multiples of 2^-RING_BITS. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  RING_SIZE = 4096,
  RING_LEFTOVER = 4,
  RING_DEPTH = 6,
  RING_BITS = 62,
  RING_STRIDE = RING_SIZE + 64, /* from a ring to the next; each ends with its first bytes again */
  RING_VALUES = RING_LEFTOVER + 1,
  RING_PLANES = 3 /* the bits of a value */
};

/* Offsets are read out of random words, lowest bits first. */
typedef uint16_t __attribute__((may_alias)) RingOffset;

typedef struct {
  uint8_t plane[RING_PLANES][RING_DEPTH * RING_STRIDE];
} Ring;

/* The shares add up to 2^RING_BITS. Release it with free(). */
Ring *ring_create(const uint64_t shares[RING_VALUES]);

/* For Metropolis on cubes: a value r < 4 with P(r >= j) = t^(2j), such that a cube with n occupied
 * faces flips if n + r >= 3; or, in `lazy_eighths` of the places, 4, which never flips. */
Ring *ring_of_cubes(double t, int lazy_eighths);

/* Whether the low 12 bits of a random number are a leftover, and then the offset that further
 * random bits give in their place. */
static inline bool ring_is_leftover(unsigned offset) {
  return offset >= RING_SIZE - RING_LEFTOVER;
}
uint16_t ring_deeper_offset(uint64_t word);

/* RING_STRIDE bytes whose bit planes are half full, for fair bits at any offset below RING_SIZE. */
uint8_t *ring_of_fair_bits(void);
