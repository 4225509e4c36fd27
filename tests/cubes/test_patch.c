/* The kernels' patches against their definitions in kernel.h, one cube at a time. */
#include "plain_flips.h"

typedef struct {
  Block block;
  Orientation orientation;
  double beta;
  Bernoulli odds;
  PatchPass pass;
} Case;

/* A patch anywhere on a lattice that is wider by `step` or by a multiple. */
static void make_case(Seeded *random, int dimension, int length, int width, int step, Case *own) {
  Geometry geometry = {dimension, {length}};
  own->pass = (PatchPass){.orientation = &own->orientation, .odds = &own->odds, .width = width};
  for (int axis = AXIS_LANE; axis < dimension; axis++) {
    geometry.extent[axis] = width + step * (1 + seeded_below(random, axis == AXIS_LANE ? 12 : 3));
    own->pass.corner[axis] = seeded_below(random, geometry.extent[axis]);
  }
  own->block = block_make(&geometry, &(Packing){{0, 1, 2, 3}}, &(Grid){{1, 1, 1, 1}}, 0);
  own->orientation =
      block_orientation(&own->block, seeded_below(random, block_orientations(&own->block)));
}

/* Flips the cube at `local`, counted from the corner, if it has this colour. */
typedef void Definition(const Case *own, int colour, const int local[MAX_DIMENSION],
                        const int x[MAX_DIMENSION], Field *field, CubeTally *tally);

static void define_patch(const Case *own, int colour, const int local[MAX_DIMENSION],
                         const int x[MAX_DIMENSION], Field *field, CubeTally *tally) {
  int length = own->block.extent[AXIS_BIT], width = own->pass.width;
  int parity = (local[0] + local[1] + local[2] + local[3]) % 2;
  bool seam = own->orientation.missing != AXIS_BIT && length % 2 && x[AXIS_BIT] == length - 1;
  if (parity + 2 * seam != colour)
    return;
  int paired = own->orientation.axis[2], sheet = local[paired == AXIS_ROW ? AXIS_SLAB : AXIS_ROW];
  int sheets = own->block.geometry.dimension == 3 ? 1 : width;
  int n = ((parity * sheets + sheet) * (width / 2) + local[paired] / 2) * length + x[AXIS_BIT];
  flip_plainly(field, &own->orientation, &own->pass.stream, own->beta, x,
               n / 64 * width + local[AXIS_LANE], n % 64, tally);
}

static void define_small_patch(const Case *own, int colour, const int local[MAX_DIMENSION],
                               const int x[MAX_DIMENSION], Field *field, CubeTally *tally) {
  const int widest = SMALL_PATCH_WIDEST;
  int fold = kernel_fold(&own->block), pair = local[AXIS_ROW] / 2;
  if (colour_of(&own->block, &own->orientation, x) == colour)
    flip_plainly(field, &own->orientation, &own->pass.stream, own->beta, x,
                 (colour * widest + pair / fold) * widest + local[AXIS_LANE],
                 x[AXIS_BIT] + pair % fold * own->block.extent[AXIS_BIT], tally);
}

static void check_case(Seeded *random, const Case *own, Definition *definition, Flip *flip) {
  const Block *block = &own->block;
  Field start = field_create(block), expected = field_create(block);
  fill_faces(random, &own->orientation, &start);
  memcpy(expected.words, start.words, (size_t)field_bytes(block));
  int width = own->pass.width;
  Box patch = {{0},
               {block->extent[AXIS_BIT], width, width, min_int(width, block->extent[AXIS_SLAB])}};
  CubeTally wanted = {0};
  for (int colour = 0; colour < 4; colour++) {
    int local[MAX_DIMENSION] = {0}, x[MAX_DIMENSION];
    do {
      for (int axis = 0; axis < MAX_DIMENSION; axis++)
        x[axis] = (own->pass.corner[axis] + local[axis]) % block->extent[axis];
      definition(own, colour, local, x, &expected, &wanted);
    } while (advance(&patch, local));
  }
  assert_int_equal(wanted.tried, box_volume(&patch));
  check_builds(flip, &own->pass, &start, &expected, &wanted);
}

static void flip_patch(const Kernel *kernel, Field *field, const void *pass, CubeTally *tally) {
  kernel->flip_patch(field, pass, tally);
}

static void flip_small_patch(const Kernel *kernel, Field *field, const void *pass,
                             CubeTally *tally) {
  kernel->flip_small_patch(field, pass, tally);
}

static void check_patch(Seeded *random, int dimension, int length, int width) {
  Case own;
  make_case(random, dimension, length, width, 1, &own);
  own.beta = 0.3 + seeded_below(random, 1500) * 1e-3;
  own.odds = bernoulli_of_cubes(tanh(own.beta));
  own.pass.stream = stream_make((Seed){seeded_word(random), 2, GENERATOR_ARS}, length, 0);
  assert_true(kernel_takes_patch(&own.block, &own.odds, width));
  check_case(random, &own, define_patch, flip_patch);
}

static const int LONG_LINES[] = {80, 96, 127, 128, 129, 130, 192, 255};

static void test_patches_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {9};
  for (int width = 2; width <= 12; width += 2)
    for (int length = 2; length <= 66; length++)
      for (int trial = 0; trial < 2; trial++)
        check_patch(&random, 3, length, width);
  for (int width = 2; width <= 16; width += 2)
    for (size_t i = 0; i < sizeof LONG_LINES / sizeof *LONG_LINES; i++)
      check_patch(&random, 3, LONG_LINES[i], width);
  for (int width = 14; width <= 40; width += 2)
    for (int trial = 0; trial < 3; trial++)
      check_patch(&random, 3, 2 + seeded_below(&random, 16 << trial), width);
}

static void test_patches_in_four_dimensions_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {10};
  for (int trial = 0; trial < 240; trial++) {
    int width = 2 + 2 * (trial % 4), longest = width > 4 ? 20 : 68;
    check_patch(&random, 4, trial % 15 ? 2 + seeded_below(&random, longest) : LONG_LINES[trial % 7],
                width);
  }
}

/* These need the most stack, and have the largest sums and items. */
static void test_the_largest_patches_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {11};
  check_patch(&random, 3, MAX_EXTENT, 2);
  check_patch(&random, 3, 256, 32);
  check_patch(&random, 3, 2, 362);
  check_patch(&random, 4, 64, 16);
}

static void test_small_patches_follow_the_definition(void **state) {
  (void)state;
  Seeded random = {8};
  for (int trial = 0; trial < 630; trial++) {
    Case own;
    int width = 2 + 2 * seeded_below(&random, SMALL_PATCH_WIDEST / 2);
    make_case(&random, 3, 2 + trial % 63, width, 2, &own);
    own.beta = 0.3 + seeded_below(&random, 2000) * 1e-3;
    own.odds = bernoulli_of_cubes(tanh(own.beta));
    own.pass.stream = stream_make((Seed){9, 0, GENERATOR_PHILOX}, trial, 0);
    assert_true(kernel_takes_small_patch(&own.block, width));
    check_case(&random, &own, define_small_patch, flip_small_patch);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_patches_follow_the_definition),
      cmocka_unit_test(test_patches_in_four_dimensions_follow_the_definition),
      cmocka_unit_test(test_the_largest_patches_follow_the_definition),
      cmocka_unit_test(test_small_patches_follow_the_definition)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
