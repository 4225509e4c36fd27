/* Every build of the kernel for 512 lattices against the scalar rule, lane by lane. */
#include "plain_lanes.h"

enum { TRIALS = 24, FIELD_COLUMNS = 9, PASS_COLUMNS = 5, SHEETS = 4, MOST_LAYERS = 7 };

static Lanes *random_lanes(Seeded *random, int count) {
  Lanes *lanes = allocate_aligned((size_t)count, sizeof *lanes);
  for (int i = 0; i < count; i++)
    for (int w = 0; w < LANE_WORDS; w++)
      lanes[i].word[w] = seeded_word(random);
  return lanes;
}

static Lanes *copy_of(const Lanes *lanes, int count) {
  return memcpy(allocate_aligned((size_t)count, sizeof *lanes), lanes,
                (size_t)count * sizeof *lanes);
}

static void shuffle(Seeded *random, int32_t *numbers, int count) {
  for (int i = 0; i < count; i++) {
    int other = seeded_below(random, i + 1);
    numbers[i] = numbers[other];
    numbers[other] = i;
  }
}

static int layer_of(int32_t bytes) {
  return bytes / (int)sizeof(Lanes);
}

static void flip_spin_plainly(const LanePass *pass, int c, const LayerTurn *turn, int lane, int r) {
  const SpinColumn *column = (const SpinColumn *)pass->columns + c;
  Lanes *own = pass->field + column->own * pass->pitch;
  int at = layer_of(turn->at), spin = lane_bit(own + at, lane);
  int occupied = (spin ^ lane_bit(own + layer_of(turn->below), lane)) +
                 (spin ^ lane_bit(own + layer_of(turn->above), lane));
  for (int i = 0; i < 4; i++) {
    int sheet = column->sheet[i];
    int face = spin ^ lane_bit(pass->field + column->side[i] * pass->pitch + at, lane);
    if (sheet != NO_SHEET)
      face ^= lane_bit(&pass->sheets[sheet], lane);
    if (sheet != NO_SHEET && sheet < MASKED_SHEETS && pass->masks[sheet])
      face ^= lane_bit(pass->masks[sheet] + at, lane);
    occupied += face;
  }
  if (plain_flips(occupied, r))
    bits_toggle(own[at].word, lane);
}

static void flip_faces_plainly(const LanePass *pass, int c, const LayerTurn *turn, int lane,
                               int r) {
  Lanes *faces[6];
  int occupied = 0;
  for (int i = 0; i < 6; i++) {
    faces[i] = pass->field + ((const FaceColumn *)pass->columns)[c].face[i] * pass->pitch +
               layer_of(i == 1 && pass->along_lines ? turn->above : turn->at);
    occupied += lane_bit(faces[i], lane);
  }
  for (int i = 0; i < 6 && plain_flips(occupied, r); i++)
    bits_toggle(faces[i]->word, lane);
}

static void assert_pass(LanePass pass, bool spins) {
  int size = FIELD_COLUMNS * (int)pass.pitch;
  Lanes *start = pass.field, *expected = pass.field = copy_of(start, size);
  for (int c = 0; c < pass.column_count; c++)
    for (const LayerTurn *turn = pass.turns; turn < pass.turns + pass.turn_count; turn++)
      for (int lane = 0; lane < LANES; lane++)
        (spins ? flip_spin_plainly : flip_faces_plainly)(
            &pass, c, turn, lane,
            ring_value(pass.ring, pass.offsets[turn->draw * pass.column_count + c], lane));
  assert_memory_not_equal(expected, start, (size_t)size * sizeof(Lanes));
  for (int build = 0; kernel_build(build); build++) {
    const LaneKernel *kernel = kernel_build(build)->lanes;
    pass.field = copy_of(start, size);
    (spins ? kernel->flip_spins : kernel->flip_faces)(&pass);
    assert_memory_equal(pass.field, expected, (size_t)size * sizeof(Lanes));
    free(pass.field);
  }
  free(expected);
}

/* Any columns, sheets, masks and order of the layers, with offsets into all depths of the ring. */
static void try_passes(bool spins) {
  Seeded random = {spins};
  Ring *rings[] = {ring_of_cubes(0.8, 0), ring_of_cubes(0.8, 1)};
  for (int trial = 0; trial < TRIALS; trial++) {
    int layers = 2 + seeded_below(&random, MOST_LAYERS - 1), pitch = layers + trial % 3;
    int32_t order[MOST_LAYERS] = {0}, picks[FIELD_COLUMNS] = {0}, size = sizeof(Lanes);
    LayerTurn turns[MOST_LAYERS];
    shuffle(&random, order, layers);
    for (int i = 0; i < layers; i++)
      turns[i] = (LayerTurn){size * order[i], size * ((order[i] + layers - 1) % layers),
                             size * ((order[i] + 1) % layers), order[layers - 1 - i]};
    RingOffset offsets[MOST_LAYERS * PASS_COLUMNS];
    for (int i = 0; i < MOST_LAYERS * PASS_COLUMNS; i++)
      offsets[i] = (uint16_t)(seeded_below(&random, RING_DEPTH) * RING_STRIDE +
                              seeded_below(&random, RING_SIZE));
    SpinColumn spin_columns[PASS_COLUMNS];
    FaceColumn face_columns[PASS_COLUMNS];
    bool lazy = trial % 2, special = trial / 2 % 2;
    for (int c = 0; c < PASS_COLUMNS; c++) {
      shuffle(&random, picks, FIELD_COLUMNS);
      spin_columns[c].own = picks[4];
      for (int i = 0; i < 4; i++) {
        spin_columns[c].side[i] = picks[c == 0 ? i / 2 : i]; /* as across an extent of 2 */
        spin_columns[c].sheet[i] = max_int(NO_SHEET, seeded_below(&random, 2 * SHEETS) - SHEETS);
      }
      memcpy(face_columns[c].face, picks, sizeof face_columns[c].face);
      face_columns[c].face[1] = picks[!special];
    }
    Lanes *rest = random_lanes(&random, (FIELD_COLUMNS + 4 + MASKED_SHEETS) * pitch + SHEETS);
    Lanes *scratch = rest + (ptrdiff_t)FIELD_COLUMNS * pitch,
          *masks = scratch + (ptrdiff_t)4 * pitch;
    assert_pass((LanePass){.field = rest,
                           .pitch = pitch,
                           .columns = spins ? (void *)spin_columns : face_columns,
                           .column_count = 1 + trial % PASS_COLUMNS,
                           .turns = turns,
                           .turn_count = layers - trial / 4 % 2,
                           .offsets = offsets,
                           .ring = rings[lazy],
                           .lazy = lazy,
                           .sheets = masks + (ptrdiff_t)MASKED_SHEETS * pitch,
                           .masks = {special ? masks : NULL, trial % 3 ? masks + pitch : NULL},
                           .scratch = scratch,
                           .along_lines = special},
                spins);
    free(rest);
  }
  free(rings[0]);
  free(rings[1]);
}

static void test_spins_flip_as_in_a_scalar_metropolis(void **state) {
  (void)state;
  try_passes(true);
}

static void test_faces_flip_as_in_a_scalar_metropolis(void **state) {
  (void)state;
  try_passes(false);
}

static void test_offsets_are_cut_and_their_leftovers_found(void **state) {
  (void)state;
  enum { EACH = 4 * RANDOM_BLOCK, BLOCKS = 2 * EACH };
  for (int build = 0; kernel_build(build); build++) {
    Seeded random = {3};
    uint64_t *words = allocate_aligned((size_t)BLOCKS * RANDOM_BLOCK, sizeof *words);
    RingOffset *offsets = (RingOffset *)words, expected[BLOCKS * EACH];
    for (int i = 0; i < BLOCKS * EACH; i++) {
      /* Each place of a block gets a leftover once, and once the offset just below them. */
      int block = i / EACH, edge = RING_SIZE - RING_LEFTOVER;
      expected[i] = (uint16_t)(i % EACH != block / 2 ? seeded_below(&random, edge)
                               : block % 2           ? edge + block / 2 % RING_LEFTOVER
                                                     : edge - 1);
      offsets[i] = (uint16_t)(expected[i] + RING_SIZE * seeded_below(&random, 16));
    }
    int listed[BLOCKS];
    assert_int_equal(kernel_build(build)->lanes->cut_offsets(words, BLOCKS, listed), BLOCKS / 2);
    assert_memory_equal(offsets, expected, sizeof expected);
    for (int i = 0; i < BLOCKS / 2; i++)
      assert_int_equal(listed[i], 2 * i + 1);
    free(words);
  }
}

static int plain_rung(const LaneRungs *rungs, int layer, int lane) {
  return lane_bit(rungs->one + layer, lane) ^
         (rungs->other && lane_bit(rungs->other + layer, lane)) ^
         (rungs->sheet && lane_bit(rungs->sheet, lane));
}

static void assert_counts(const LaneRungs *rungs) {
  uint16_t expected[LANES] = {0};
  for (int lane = 0; lane < LANES; lane++)
    for (int layer = 0; layer < rungs->layers; layer++)
      expected[lane_place(lane)] += (uint16_t)plain_rung(rungs, layer, lane);
  for (int build = 0; kernel_build(build); build++) {
    _Alignas(64) uint64_t counts[LANES / 4];
    memset(counts, 0x55, sizeof counts);
    kernel_build(build)->lanes->count_rungs(rungs, counts);
    assert_memory_equal(counts, expected, sizeof counts);
  }
}

static void test_rungs_are_counted(void **state) {
  (void)state;
  Seeded random = {4};
  Lanes *lanes = random_lanes(&random, MAX_EXTENT);
  for (int layers = 1; layers < 70; layers++)
    for (int kind = 0; kind < 3; kind++)
      assert_counts(
          &(LaneRungs){lanes, kind ? lanes + 100 : NULL, kind > 1 ? lanes + 200 : NULL, layers});
  /* Some lanes of the longest ladder are full. */
  for (int layer = 0; layer < MAX_EXTENT; layer++)
    lanes[layer].word[3] = UINT64_MAX;
  assert_counts(&(LaneRungs){lanes, NULL, NULL, MAX_EXTENT});
  free(lanes);
}

/* Compares the random number that the fair bits stand for with the lane's odds. */
static int plain_comparison(const MaskOdds *odds, int rung, const uint8_t *fair,
                            const RingOffset *offsets, int lane) {
  int chance = 0, number = 0;
  for (int j = 0; j < MASK_DIGITS; j++) {
    int digit = lane_bit(&odds->digit[j][rung], lane);
    chance = 2 * chance + digit;
    number = 2 * number + (digit ^ byte_bit(fair, offsets[j], lane));
  }
  return number - chance;
}

static void test_masks_compare_their_digits(void **state) {
  (void)state;
  Seeded random = {5};
  int with_ties = 0;
  for (int trial = 0; trial < TRIALS; trial++) {
    int layers = 1 + trial % MOST_LAYERS, any_tied = false;
    Lanes *lanes = random_lanes(&random, 2 * layers + 1);
    LaneRungs rungs = {lanes + 1, trial % 3 ? lanes + 1 + layers : NULL,
                       trial % 3 > 1 ? lanes : NULL, layers};
    MaskOdds *odds = (MaskOdds *)random_lanes(&random, sizeof(MaskOdds) / sizeof(Lanes));
    /* Bits that are seldom set lead to the last digits, and to ties. */
    uint8_t fair[RING_STRIDE] = {0};
    for (int bit = 0; bit < 8 * RING_STRIDE; bit++)
      fair[bit / 8] |= (uint8_t)((seeded_below(&random, trial % 2 ? 8 : 2) == 0) << bit % 8);
    RingOffset offsets[MOST_LAYERS * MASK_DIGITS];
    for (int i = 0; i < layers * MASK_DIGITS; i++)
      offsets[i] = (uint16_t)seeded_below(&random, RING_SIZE);
    Lanes expected[2][MOST_LAYERS] = {0};
    for (int layer = 0; layer < layers; layer++)
      for (int lane = 0; lane < LANES; lane++) {
        int sign = plain_comparison(odds, plain_rung(&rungs, layer, lane), fair,
                                    offsets + (ptrdiff_t)layer * MASK_DIGITS, lane);
        if (!lane_bit(&odds->lanes, lane) || sign > 0)
          continue;
        bits_toggle(expected[sign == 0][layer].word, lane);
        any_tied |= sign == 0;
      }
    with_ties += any_tied;
    for (int build = 0; kernel_build(build); build++) {
      Lanes found[2][MOST_LAYERS] = {0};
      assert_int_equal(
          kernel_build(build)->lanes->draw_mask(&rungs, odds, fair, offsets, found[0], found[1]),
          any_tied);
      assert_memory_equal(found, expected, sizeof found);
    }
    free(lanes);
    free(odds);
  }
  assert_in_range(with_ties, 1, TRIALS - 1);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_spins_flip_as_in_a_scalar_metropolis),
      cmocka_unit_test(test_faces_flip_as_in_a_scalar_metropolis),
      cmocka_unit_test(test_offsets_are_cut_and_their_leftovers_found),
      cmocka_unit_test(test_rungs_are_counted), cmocka_unit_test(test_masks_compare_their_digits)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
