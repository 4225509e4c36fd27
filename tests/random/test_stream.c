#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#if __has_include(<Random123/philox.h>)
#define HAS_RANDOM123
#include <Random123/philox.h>
#endif
#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/cubes/kernel.h"

static void test_the_published_answer_for_a_zero_counter_and_key(void **state) {
  (void)state;
  uint64_t words[2];
  Stream stream = stream_make((Seed){0, 0, GENERATOR_PHILOX}, 0, 0);
  stream_draw(&stream, 0, 0, words);
  assert_int_equal(words[0], UINT64_C(0x6627e8d5e169c58d));
  assert_int_equal(words[1], UINT64_C(0xbc57ac4c9b00dbd8));
}

static Stream any_stream(Seeded *random, GeneratorKind generator) {
  Seed seed = {seeded_word(random), seeded_below(random, 1 << 20), generator};
  return stream_make(seed, (int64_t)(seeded_word(random) >> 8), seeded_below(random, 1 << 12));
}

static void test_philox_equals_random123(void **state) {
  (void)state;
#ifdef HAS_RANDOM123
  Seeded random = {5};
  for (int trial = 0; trial < 10000; trial++) {
    Stream stream = any_stream(&random, GENERATOR_PHILOX);
    uint32_t item = (uint32_t)seeded_word(&random), draw = (uint32_t)seeded_below(&random, 256);
    philox4x32_ctr_t counter = {
        {stream.counter[0], item, stream.counter[2], stream.counter[3] | draw}};
    philox4x32_key_t key = {{stream.key[0], stream.key[1]}};
    philox4x32_ctr_t bits = philox4x32_R(10, counter, key);
    uint64_t words[2];
    stream_draw(&stream, item, draw, words);
    assert_int_equal(words[0], (uint64_t)bits.v[0] << 32 | bits.v[1]);
    assert_int_equal(words[1], (uint64_t)bits.v[2] << 32 | bits.v[3]);
  }
#else
  skip();
#endif
}

static void test_vector_generators_equal_the_plain_draws(void **state) {
  (void)state;
  Seeded random = {1};
  for (int trial = 0; kernel_build(trial / 200); trial++) {
    const Kernel *kernel = kernel_build(trial / 200);
    if (trial % 200 == 0)
      print_message("%s with %s\n", kernel->name, kernel->aes);
    Stream stream = any_stream(&random, (GeneratorKind)(trial % 2));
    uint32_t first = trial % 200 < 2 ? UINT32_MAX - 2 : (uint32_t)seeded_word(&random);
    uint64_t words[2 * RANDOM_BLOCK], expected[2], all = 0;
    kernel->random_words(&stream, first, 2, words);
    for (uint32_t item = 0; item < RANDOM_BLOCK; item++) {
      stream_draw(&stream, first + item, 0, expected);
      assert_int_equal(words[item / 8 * RANDOM_BLOCK + item % 8], expected[0]);
      assert_int_equal(words[item / 8 * RANDOM_BLOCK + item % 8 + 8], expected[1]);
      for (unsigned draw = 0; draw < 3; draw++) {
        stream_draw(&stream, item, draw, expected);
        all ^= expected[0] ^ expected[1];
      }
    }
    assert_int_equal(kernel->generate_only(&stream, RANDOM_BLOCK), all);
  }
}

static int compare_words(const void *a, const void *b) {
  uint64_t left = *(const uint64_t *)a, right = *(const uint64_t *)b;
  return (left > right) - (left < right);
}

/* Fields that overlapped in the counter, or lost their top bits, would make two of these equal. */
static void check_that_fields_differ(GeneratorKind generator) {
  const int widths[6] = {64, 20, 56, 12, 32, 8};
  uint64_t seen[193];
  int count = 0;
  for (int field = 0; field < 6; field++)
    for (int bit = field ? 0 : -1; bit < widths[field]; bit++) {
      uint64_t value[6] = {0}, words[2];
      value[field] = bit < 0 ? 0 : UINT64_C(1) << bit;
      Stream stream =
          stream_make((Seed){value[0], (int)value[1], generator}, (int64_t)value[2], (int)value[3]);
      stream_draw(&stream, (uint32_t)value[4], (unsigned)value[5], words);
      seen[count++] = words[0];
    }
  qsort(seen, (size_t)count, sizeof *seen, compare_words);
  for (int i = 1; i < count; i++)
    assert_int_not_equal(seen[i - 1], seen[i]);
}

static void test_every_bit_of_every_field_gives_another_stream(void **state) {
  (void)state;
  check_that_fields_differ(GENERATOR_PHILOX);
  check_that_fields_differ(GENERATOR_ARS);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_the_published_answer_for_a_zero_counter_and_key),
      cmocka_unit_test(test_philox_equals_random123),
      cmocka_unit_test(test_vector_generators_equal_the_plain_draws),
      cmocka_unit_test(test_every_bit_of_every_field_gives_another_stream)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
