#include "z2surf/random/ring.h"

#include <math.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"
#include "z2surf/random/stream.h"

enum { OFFSET_BITS = 12, BITS_PER_DEPTH = 10 };

/* Writes one ring of `length` places, at `start` in each plane. The shuffles are fixed: only the
 * offsets are random. */
static void fill(uint8_t *const planes[], int plane_count, int start, const int counts[RING_VALUES],
                 int length) {
  uint8_t values[RING_SIZE] = {0};
  for (int value = 0, place = 0; value < RING_VALUES; value++)
    for (int n = 0; n < counts[value]; n++)
      values[place++] = (uint8_t)value;
  for (int bit = 0; bit < 8; bit++) {
    for (int place = length - 1; place > 0; place--) {
      uint64_t word = bits_hash((uint64_t)(start + bit) << 32, (uint64_t)place);
      int other = random_below(&word, place + 1);
      uint8_t kept = values[place];
      values[place] = values[other];
      values[other] = kept;
    }
    for (int place = 0; place < RING_STRIDE; place++)
      for (int plane = 0; plane < plane_count; plane++)
        planes[plane][start + place] |= (uint8_t)((values[place % length] >> plane & 1) << bit);
  }
}

Ring *ring_create(const uint64_t shares[RING_VALUES]) {
  Ring *ring = allocate_aligned(1, sizeof *ring);
  uint8_t *planes[RING_PLANES] = {ring->plane[0], ring->plane[1], ring->plane[2]};
  uint64_t left[RING_VALUES];
  for (int value = 0; value < RING_VALUES; value++)
    left[value] = shares[value];
  for (int depth = 0; depth < RING_DEPTH; depth++) {
    int unit = RING_BITS - OFFSET_BITS - BITS_PER_DEPTH * depth, counts[RING_VALUES], largest = 0;
    int length = unit > 0 ? RING_SIZE - RING_LEFTOVER : RING_SIZE, surplus = -length;
    for (int value = 0; value < RING_VALUES; value++) {
      surplus += counts[value] = (int)(left[value] >> unit);
      largest = counts[value] > counts[largest] ? value : largest;
    }
    counts[largest] -= surplus;
    for (int value = 0; value < RING_VALUES; value++)
      left[value] -= (uint64_t)counts[value] << unit;
    fill(planes, RING_PLANES, depth * RING_STRIDE, counts, length);
  }
  return ring;
}

Ring *ring_of_cubes(double t, int lazy_eighths) {
  const int bits = RING_BITS - 3;
  double square = t * t, at_least[] = {1, square, square * square, square * square * square, 0};
  uint64_t shares[RING_VALUES] = {[4] = (uint64_t)lazy_eighths << bits};
  for (int r = 0; r < 4; r++)
    shares[r] = ((uint64_t)ldexp(at_least[r], bits) - (uint64_t)ldexp(at_least[r + 1], bits)) *
                (uint64_t)(8 - lazy_eighths);
  return ring_create(shares);
}

uint16_t ring_deeper_offset(uint64_t word) {
  int depth = 1;
  for (; depth + 1 < RING_DEPTH && ring_is_leftover(word % RING_SIZE); depth++)
    word >>= OFFSET_BITS;
  return (uint16_t)(depth * RING_STRIDE + (int)(word % RING_SIZE));
}

uint8_t *ring_of_fair_bits(void) {
  uint8_t *bytes = allocate_aligned(RING_STRIDE, 1);
  fill(&bytes, 1, 0, (int[RING_VALUES]){RING_SIZE / 2, RING_SIZE / 2}, RING_SIZE);
  return bytes;
}
