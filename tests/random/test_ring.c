/* The ring's probabilities, summed exactly over all offsets in each lane. */
#include <math.h>

#include "../cubes/plain_lanes.h"

/* In units of 2^-RING_BITS. Each further 12 random bits are an offset, or one of the leftovers. */
static void sum_shares(const Ring *ring, int lane, uint64_t shares[8]) {
  uint64_t unit = (UINT64_C(1) << RING_BITS) / RING_SIZE, leftovers = 0;
  for (int depth = 0; depth < RING_DEPTH; depth++) {
    int bits = 12 * (depth - 1), passed_on = 0;
    for (uint64_t number = 0; number < RING_SIZE; number++)
      if (ring_is_leftover((unsigned)number) && depth + 1 < RING_DEPTH)
        passed_on++;
      else
        shares[ring_value(
            ring, depth ? ring_deeper_offset(leftovers | number << bits) : (int)number, lane)] +=
            unit;
    unit = unit * (uint64_t)passed_on / RING_SIZE;
    if (depth > 0)
      leftovers |= (uint64_t)(RING_SIZE - 1 - (lane + depth) % RING_LEFTOVER) << bits;
  }
}

static void test_every_lane_has_exactly_the_shares(void **state) {
  (void)state;
  Seeded random = {1};
  for (int trial = 0; trial < 6; trial++) {
    uint64_t shares[8] = {UINT64_C(1) << RING_BITS};
    for (int value = 1; value < RING_VALUES && trial > 0; value++)
      shares[0] -= shares[value] =
          trial == 1 ? 1 : seeded_word(&random) >> (4 + 3 * value * (trial - 2));
    Ring *ring = ring_create(shares);
    for (int lane = trial; lane < LANES; lane += 7) {
      uint64_t found[8] = {0};
      sum_shares(ring, lane, found);
      assert_memory_equal(found, shares, sizeof shares);
    }
    free(ring);
  }
}

static void assert_metropolis(double t, int lazy_eighths, int stride) {
  Ring *ring = ring_of_cubes(t, lazy_eighths);
  for (int lane = 0; lane < LANES; lane += stride) {
    uint64_t shares[8] = {0};
    sum_shares(ring, lane, shares);
    for (int occupied = 0; occupied <= 6; occupied++) {
      uint64_t flipping = 0;
      for (int r = 0; r < 8; r++)
        flipping += plain_flips(occupied, r) ? shares[r] : 0;
      long double wanted = fminl(1, powl(t, 6 - 2 * occupied)) * (8 - lazy_eighths) / 8;
      /* The sixth power of a double is rounded five times over. */
      assert_true(fabsl(ldexpl(flipping, -RING_BITS) - wanted) <= 5 * 0x1p-53 * wanted + 0x1p-59);
    }
  }
  free(ring);
}

static void test_cubes_flip_with_the_probabilities_of_metropolis(void **state) {
  (void)state;
  const double others[] = {1e-50, 1e-3, 0.1, 0.5, M_SQRT2 - 1, 0.999999, 1 - 0x1p-52};
  for (int lazy = 0; lazy < 2; lazy++) {
    assert_metropolis(tanh(0.73107), lazy, 1);
    for (size_t i = 0; i < sizeof others / sizeof *others; i++)
      assert_metropolis(others[i], lazy, 73);
  }
}

/* Lanes that flipped together would be right, and no better than one. */
static void test_fair_bits_are_fair_and_lanes_hardly_correlated(void **state) {
  (void)state;
  uint8_t *fair = ring_of_fair_bits();
  for (int lane = 0; lane < LANES; lane++) {
    int set = 0, equal = 0;
    for (int offset = 0; offset < RING_SIZE; offset++) {
      set += byte_bit(fair, offset, lane);
      equal += byte_bit(fair, offset, lane) == byte_bit(fair, offset, 0);
    }
    assert_int_equal(set, RING_SIZE / 2);
    assert_true(lane == 0 || abs(equal - RING_SIZE / 2) < 5 * sqrt(RING_SIZE) / 2);
  }
  free(fair);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_every_lane_has_exactly_the_shares),
      cmocka_unit_test(test_cubes_flip_with_the_probabilities_of_metropolis),
      cmocka_unit_test(test_fair_bits_are_fair_and_lanes_hardly_correlated)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
