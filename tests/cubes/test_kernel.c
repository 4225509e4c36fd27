/* The kernels against the definitions in bernoulli.h and kernel.h, one cube at a time. */
#include "plain_flips.h"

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

static void flip_cubes(const Kernel *kernel, Field *field, const void *pass, CubeTally *tally) {
  kernel->flip_cubes(field, pass, tally);
}

static void test_cube_flips_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {2};
  for (int trial = 0; trial < 600; trial++) {
    Block block = any_block(&random);
    Orientation orientation =
        block_orientation(&block, seeded_below(&random, block_orientations(&block)));
    double beta = 0.3 + seeded_below(&random, 2000) * 1e-3;
    Bernoulli odds = bernoulli_of_cubes(tanh(beta));
    CubePass pass = {
        &orientation,
        &odds,
        stream_make((Seed){seeded_word(&random), 3, seeded_generator(&random)}, trial, 5),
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

    check_builds(flip_cubes, &pass, &start, &expected, &wanted);
  }
}

static void test_thinning_follows_the_definition(void **state) {
  (void)state;
  enum { MOST = 600 };
  Seeded random = {3};
  for (int trial = 0; kernel_build(trial / 8); trial++) {
    const Kernel *kernel = kernel_build(trial / 8);
    double probability = random_uniform(seeded_word(&random));
    Bernoulli odds = bernoulli_make((double[]){probability, 0, 0});
    Stream stream = stream_make((Seed){7, 0, (GeneratorKind)(trial / 2 % 2)}, trial, 0);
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
  for (int i = 0; i < 8; i++) {
    double p = probabilities[i % 4], kept = 0, pairs = 0, trials = 64.0 * WORDS * ROUNDS;
    Bernoulli odds = bernoulli_make((double[]){p, p, p});
    for (int round = 0; round < ROUNDS; round++) {
      uint64_t words[WORDS + 8];
      memset(words, 0xff, sizeof words);
      Stream stream = stream_make((Seed){1, i % 4, (GeneratorKind)(i / 4)}, round, 0);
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
                                     cmocka_unit_test(test_thinning_follows_the_definition),
                                     cmocka_unit_test(test_outcomes_have_their_probability),
                                     cmocka_unit_test(test_odds_keep_every_digit_of_a_double)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
