/* The kernels against the definitions in bernoulli.h and kernel.h, one cube at a time. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/cubes/kernel.h"
#include "z2surf/lattice/colour.h"

/* The outcome for one bit, from the probability itself. */
static bool outcome(const Stream *stream, uint32_t item, int bit, double probability) {
  uint64_t random[6], tail[2], open = UINT64_MAX;
  for (size_t draw = 0; draw < 3; draw++)
    stream_draw(stream, item, (unsigned)draw, random + 2 * draw);
  for (int j = 0; j < 4; j++) {
    if (random[j] >> bit & 1)
      return fmod(floor(ldexp(probability, j + 1)), 2) == 1;
    open &= ~random[j];
  }
  double rest = fmod(16 * probability, 1);
  int byte = bit / 8 * 8, before = bits_count(open >> byte & ((1U << bit % 8) - 1));
  if (before < 2) {
    double drawn = (double)(random[4 + before] >> byte & 255);
    if (drawn != floor(256 * rest))
      return drawn < floor(256 * rest);
    rest = fmod(256 * rest, 1);
  }
  stream_draw(stream, item, 64 + (unsigned)bit, tail);
  return tail[0] < (uint64_t)ldexp(rest, 64);
}

/* One cube, with the random bits of `bit` in the words of `item`. */
static void flip_plainly(Field *field, const Orientation *orientation, const Stream *stream,
                         double beta, const int x[MAX_DIMENSION], int item, int bit,
                         CubeTally *tally) {
  int64_t faces[6];
  field_cube_faces(field->block, orientation, x, faces);
  int filled = 0;
  for (int i = 0; i < 6; i++)
    filled += bits_get(field->words, faces[i]);
  tally->tried++;
  uint64_t half[2];
  stream_draw(stream, (uint32_t)item, 3, half);
  if (beta > 1.8185 && !(half[0] >> bit & 1))
    return;
  if (filled < 3 && !outcome(stream, (uint32_t)item, bit, pow(tanh(beta), 6 - 2 * filled)))
    return;
  for (int i = 0; i < 6; i++)
    bits_toggle(field->words, faces[i]);
  tally->taken++;
  tally->area += 6 - 2 * filled;
}

static void flip_in_pass(Field *field, const CubePass *pass, double beta,
                         const int x[MAX_DIMENSION], CubeTally *tally) {
  const int *extent = field->block->extent;
  int fold = kernel_fold(field->block), pair = (x[AXIS_ROW] - pass->first_row) / 2;
  int groups = (extent[AXIS_ROW] + 2 * fold - 1) / (2 * fold), words = (extent[AXIS_BIT] + 63) / 64;
  int word = (x[AXIS_SLAB] * groups + pair / fold) * words + x[AXIS_BIT] / 64;
  flip_plainly(field, pass->orientation, &pass->stream, beta, x,
               word * extent[AXIS_LANE] + x[AXIS_LANE],
               x[AXIS_BIT] % 64 + pair % fold * extent[AXIS_BIT], tally);
}

static void flip_in_patch(Field *field, const PatchPass *pass, double beta, CubeTally *tally) {
  const int *extent = field->block->extent;
  int fold = kernel_fold(field->block), length = extent[AXIS_BIT];
  for (int colour = 0; colour < 4; colour++)
    for (int cube = 0; cube < length * pass->width * pass->width; cube++) {
      int lane = cube / length % pass->width, row = cube / length / pass->width;
      int x[MAX_DIMENSION] = {cube % length, (pass->lane + lane) % extent[AXIS_LANE],
                              (pass->row + row) % extent[AXIS_ROW]};
      if (colour_of(field->block, pass->orientation, x) == colour)
        flip_plainly(field, pass->orientation, &pass->stream, beta, x,
                     (colour * PATCH_WIDEST + row / 2 / fold) * PATCH_WIDEST + lane,
                     x[AXIS_BIT] + row / 2 % fold * length, tally);
    }
}

/* Steps x through a box; false after the last site. */
static bool advance(const Box *box, int x[MAX_DIMENSION]) {
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    if (++x[axis] < box->high[axis])
      return true;
    x[axis] = box->low[axis];
  }
  return false;
}

/* Any block of any grid, in any packing. */
static Block any_block(Seeded *random) {
  Geometry geometry = seeded_geometry(random, 3 + seeded_below(random, 2), 60000);
  Packing packing = {{0, 1, 2, 3}};
  Grid grid = {{1, 1, 1, 1}};
  for (int mu = 0; mu < geometry.dimension; mu++) {
    int other = seeded_below(random, mu + 1);
    packing.direction[mu] = packing.direction[other];
    packing.direction[other] = mu;
    if (seeded_below(random, 3) == 0)
      grid.ranks[mu] = 1 + seeded_below(random, min_int(geometry.extent[mu], 4));
  }
  return block_make(&geometry, &packing, &grid, seeded_below(random, grid_size(&geometry, &grid)));
}

/* The whole block or a part of it, without the seams of odd extents. */
static Box any_box(Seeded *random, const Block *block) {
  Box box = block->box;
  for (int axis = 0; axis < block->geometry.dimension; axis++) {
    if (seeded_below(random, 3) == 0) {
      box.low[axis] += seeded_below(random, box.high[axis] - box.low[axis]);
      box.high[axis] -= seeded_below(random, box.high[axis] - box.low[axis]);
    }
    if (box.low[axis] == 0 && box.high[axis] == block->extent[axis])
      box.high[axis] -= block->extent[axis] % 2;
  }
  return box;
}

static void fill_faces(Seeded *random, const Orientation *orientation, Field *field) {
  int x[MAX_DIMENSION];
  memcpy(x, field->block->box.low, sizeof x);
  do {
    int64_t faces[6];
    field_cube_faces(field->block, orientation, x, faces);
    for (int i = 0; i < 6; i++)
      if (seeded_below(random, 6) == 0)
        bits_toggle(field->words, faces[i]);
  } while (advance(&field->block->box, x));
}

/* Runs one of the passes from `start` on each kernel, and destroys both fields. */
static void check_kernels(const CubePass *cubes, const PatchPass *patch, Field *start,
                          Field *expected, const CubeTally *wanted) {
  size_t bytes = (size_t)field_bytes(start->block);
  for (KernelChoice choice = KERNEL_AVX512; choice <= KERNEL_PORTABLE; choice++) {
    const Kernel *kernel = kernel_select(choice);
    if (!kernel)
      continue;
    Field field = field_create(start->block);
    memcpy(field.words, start->words, bytes);
    CubeTally tally = {0};
    if (cubes)
      kernel->flip_cubes(&field, cubes, &tally);
    else
      kernel->flip_patch(&field, patch, &tally);
    assert_int_equal(memcmp(field.words, expected->words, bytes), 0);
    assert_memory_equal(&tally, wanted, sizeof tally);
    field_destroy(&field);
  }
  field_destroy(start);
  field_destroy(expected);
}

static void test_cube_flips_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {2};
  for (int trial = 0; trial < 400; trial++) {
    Block block = any_block(&random);
    Orientation orientation =
        block_orientation(&block, seeded_below(&random, block_orientations(&block)));
    double beta = 0.3 + seeded_below(&random, 2000) * 1e-3;
    Bernoulli odds = bernoulli_of_cubes(beta);
    CubePass pass = {&orientation,
                     &odds,
                     stream_make((Seed){seeded_word(&random), 3, GENERATOR_PHILOX}, trial, 5),
                     any_box(&random, &block),
                     trial % 2,
                     0};
    pass.first_row = seeded_below(&random, 2) * pass.box.low[AXIS_ROW];
    Field start = field_create(&block), expected = field_create(&block);
    fill_faces(&random, &orientation, &start);
    memcpy(expected.words, start.words, (size_t)field_bytes(&block));
    CubeTally wanted = {0};
    int x[MAX_DIMENSION];
    memcpy(x, pass.box.low, sizeof x);
    do
      if ((x[0] + x[1] + x[2] + x[3]) % 2 == pass.parity)
        flip_in_pass(&expected, &pass, beta, x, &wanted);
    while (advance(&pass.box, x));

    check_kernels(&pass, NULL, &start, &expected, &wanted);
  }
}

static void test_small_patches_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {8};
  for (int trial = 0; trial < 630; trial++) {
    int width = 2 + 2 * seeded_below(&random, PATCH_WIDEST / 2);
    Geometry geometry = {3,
                         {2 + trial % 63, width + 2 + 2 * seeded_below(&random, 9),
                          width + 2 + 2 * seeded_below(&random, 4)}};
    Block block = block_make(&geometry, &(Packing){{0, 1, 2, 3}}, &(Grid){{1, 1, 1}}, 0);
    assert_true(kernel_takes_patch(&block, width));
    Orientation orientation = block_orientation(&block, 0);
    double beta = 0.3 + seeded_below(&random, 2000) * 1e-3;
    Bernoulli odds = bernoulli_of_cubes(beta);
    PatchPass pass = {
        &orientation, &odds, stream_make((Seed){9, 0, GENERATOR_PHILOX}, trial, 0), 0, 0, width};
    pass.lane = seeded_below(&random, geometry.extent[1]);
    pass.row = seeded_below(&random, geometry.extent[2]);
    Field start = field_create(&block), expected = field_create(&block);
    fill_faces(&random, &orientation, &start);
    memcpy(expected.words, start.words, (size_t)field_bytes(&block));
    CubeTally wanted = {0};
    flip_in_patch(&expected, &pass, beta, &wanted);
    check_kernels(NULL, &pass, &start, &expected, &wanted);
  }
}

static void test_thinning_follows_the_definition(void **state) {
  (void)state;
  enum { MOST = 600 };
  Seeded random = {3};
  for (int trial = 0; trial < 24; trial++) {
    const Kernel *kernel = kernel_select((KernelChoice)(KERNEL_AVX512 + trial % 3));
    if (!kernel)
      continue;
    double probability = random_uniform(seeded_word(&random));
    Bernoulli odds = bernoulli_make((double[]){probability, 0, 0});
    Stream stream = stream_make((Seed){7, 0, GENERATOR_PHILOX}, trial, 0);
    int count = 1 + seeded_below(&random, MOST);
    uint64_t before[MOST + 8], after[MOST + 8];
    for (int i = 0; i < MOST + 8; i++)
      before[i] = after[i] = seeded_word(&random) | (trial % 2 ? UINT64_MAX : 0);
    kernel->thin_bits(&stream, &odds, 11, count, after);
    for (int bit = 0; bit < 64 * (MOST + 8); bit++) {
      bool kept =
          bit >= 64 * count || outcome(&stream, 11U + (unsigned)bit / 64, bit % 64, probability);
      assert_int_equal(bits_get(after, bit), bits_get(before, bit) && kept);
    }
  }
}

/* The last two are decided by steps 2 and 3 alone. Neighbouring bits must be independent too. */
static void test_outcomes_have_their_probability(void **state) {
  (void)state;
  enum { WORDS = 4096, ROUNDS = 256 };
  const double probabilities[] = {0.412, 0.97, 0.03, 1e-4};
  for (int i = 0; i < 4; i++) {
    double p = probabilities[i], kept = 0, pairs = 0, trials = 64.0 * WORDS * ROUNDS;
    Bernoulli odds = bernoulli_make((double[]){p, p, p});
    for (int round = 0; round < ROUNDS; round++) {
      uint64_t words[WORDS + 8];
      memset(words, 0xff, sizeof words);
      Stream stream = stream_make((Seed){1, i, GENERATOR_PHILOX}, round, 0);
      kernel_select(KERNEL_AUTO)->thin_bits(&stream, &odds, 0, WORDS, words);
      for (int word = 0; word < WORDS; word++) {
        kept += bits_count(words[word]);
        pairs += bits_count(words[word] & words[word] >> 1 & UINT64_C(0x5555555555555555));
      }
    }
    assert_true(fabs(kept - trials * p) < 4.5 * sqrt(trials * p * (1 - p)));
    assert_true(fabs(pairs - trials / 2 * p * p) <
                1 + 4.5 * sqrt(trials / 2 * p * p * (1 - p * p)));
  }
}

static void test_odds_keep_every_digit_of_a_double(void **state) {
  (void)state;
  Seeded random = {4};
  for (int trial = 0; trial < 1000; trial++) {
    double p = (1 + random_uniform(seeded_word(&random))) / (2 << trial % 14), leading = 0;
    Bernoulli odds = bernoulli_make((double[]){0, p, 1});
    for (int j = 0; j < BERNOULLI_DIGITS; j++)
      leading += odds.digit[j][1] ? ldexp(1, -j - 1) : 0;
    assert_true(leading + ldexp((double)odds.tail[0][1], -68) == p);
    assert_true(leading + ldexp((double)(odds.byte[1] & 255), -12) +
                    ldexp((double)odds.tail[1][1], -76) ==
                p);
    assert_int_equal(odds.byte[2], UINT64_MAX);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_cube_flips_follow_the_definition),
                                     cmocka_unit_test(test_small_patches_follow_the_definition),
                                     cmocka_unit_test(test_thinning_follows_the_definition),
                                     cmocka_unit_test(test_outcomes_have_their_probability),
                                     cmocka_unit_test(test_odds_keep_every_digit_of_a_double)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
