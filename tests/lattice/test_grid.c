#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/lattice/block.h"

static bool has_grid(const Geometry *geometry, int mu, int ranks) {
  if (mu >= min_int(geometry->dimension, MAX_DIMENSION))
    return ranks == 1;
  bool found = false;
  for (int parts = 1; parts <= geometry->extent[mu]; parts++)
    found |= ranks % parts == 0 && has_grid(geometry, mu + 1, ranks / parts);
  return found;
}

static void test_a_grid_is_found_whenever_one_exists_and_its_blocks_tile(void **state) {
  (void)state;
  Seeded random = {5};
  for (int trial = 0; trial < 600; trial++) {
    Geometry geometry = seeded_geometry(&random, 3 + trial % 2, 1000000);
    Packing packing = geometry_packing(&geometry, false);
    int ranks = 1 + seeded_below(&random, 70);
    Grid grid;
    bool found = grid_choose(&geometry, &packing, ranks, &grid);
    assert_int_equal(found, has_grid(&geometry, 0, ranks));
    int64_t sites = 0;
    for (int rank = 0; found && rank < ranks; rank++) {
      Block block = block_make(&geometry, &packing, &grid, rank);
      assert_true(box_volume(&block.box) > 0);
      assert_int_equal(block_rank_at(&block, block.part), rank);
      sites += box_volume(&block.box);
      for (int axis = 0; axis < geometry.dimension; axis++) {
        assert_true(block_length(&block, axis) <=
                    grid_longest(block.extent[axis], axis, block.parts[axis]));
        Block next = block_make(&geometry, &packing, &grid, block_neighbour(&block, axis, 1));
        assert_int_equal(next.box.low[axis], block.box.high[axis] % block.extent[axis]);
      }
    }
    assert_int_equal(sites, found ? geometry_sites(&geometry) : 0);
  }
}

/* Stored runs depend on these. */
static void test_bits_run_along_the_direction_that_fills_words_best(void **state) {
  (void)state;
  const struct {
    Geometry geometry;
    Packing packing;
  } cases[] = {{{3, {128, 128, 128}}, {{0, 1, 2, 3}}},  {{3, {6, 512, 512}}, {{1, 2, 0, 3}}},
               {{3, {24, 64, 64}}, {{1, 0, 2, 3}}},     {{3, {65, 12, 64}}, {{2, 0, 1, 3}}},
               {{4, {64, 32, 32, 32}}, {{0, 1, 2, 3}}}, {{4, {4, 32, 32, 32}}, {{1, 2, 0, 3}}}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Packing packing = geometry_packing(&cases[i].geometry, false);
    assert_memory_equal(&packing, &cases[i].packing, sizeof packing);
    assert_int_equal(geometry_packing(&cases[i].geometry, true).direction[AXIS_BIT], 0);
  }
}

static void test_the_largest_lattice_overflows_no_index(void **state) {
  (void)state;
  Geometry geometry = {3, {4096, 4096, 8192}};
  Packing packing = geometry_packing(&geometry, false);
  Block block = block_make(&geometry, &packing, &(Grid){{1, 1, 1}}, 0);
  assert_int_equal(geometry_sites(&geometry), MAX_SITES);
  int64_t last = block_bit(&block, 2, (int[]){4095, 4095, 8191, 0});
  assert_int_equal(last, 2 * block.plane_stride * 64 + MAX_SITES - 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_a_grid_is_found_whenever_one_exists_and_its_blocks_tile),
      cmocka_unit_test(test_bits_run_along_the_direction_that_fills_words_best),
      cmocka_unit_test(test_the_largest_lattice_overflows_no_index)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
