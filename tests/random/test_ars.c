/* ARS against Random123, which has it only for the AES instructions of x86-64. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/random/stream.h"

#if defined(__x86_64__) && __has_include(<Random123/ars.h>)
#define R123_USE_AES_NI 1
#ifdef __clang__
#pragma clang attribute push(__attribute__((target("aes"))), apply_to = function)
#else
#pragma GCC push_options
#pragma GCC target("aes")
#endif
#include <Random123/ars.h>

static void draw_from_random123(const Stream *stream, uint32_t item, unsigned draw,
                                uint64_t words[2]) {
  uint32_t fields[4] = {stream->counter[0], item, stream->counter[2], stream->counter[3] | draw};
  ars4x32_ctr_t counter = {{0}};
  for (int column = 0; column < 4; column++)
    for (int row = 0; row < 4; row++)
      counter.v[column] |= fields[(column + 4 - row) % 4] & 0xffU << 8 * row;
  ars4x32_ctr_t bits = ars4x32_R(7, counter, (ars4x32_key_t){{stream->key[0], stream->key[1]}});
  words[0] = (uint64_t)bits.v[1] << 32 | bits.v[0];
  words[1] = (uint64_t)bits.v[3] << 32 | bits.v[2];
}

#ifdef __clang__
#pragma clang attribute pop
#else
#pragma GCC pop_options
#endif
#endif

typedef void Draw(const Stream *stream, uint32_t item, unsigned draw, uint64_t words[2]);

static uint64_t hash_of_draws(Draw *draw) {
  Seeded random = {6};
  uint64_t hash = 0, words[2];
  for (int trial = 0; trial < 10000; trial++) {
    Seed seed = {seeded_word(&random), 0, GENERATOR_ARS};
    seed.replica = seeded_below(&random, 1 << 20);
    int64_t step = (int64_t)(seeded_word(&random) >> 8);
    Stream stream = stream_make(seed, step, seeded_below(&random, 1 << 12));
    uint32_t item = (uint32_t)seeded_word(&random);
    draw(&stream, item, (unsigned)seeded_below(&random, 256), words);
    hash = bits_hash(bits_hash(hash, words[0]), words[1]);
  }
  return hash;
}

/* What Random123 gives, for the machines on which it cannot be asked. */
static const uint64_t HASH_OF_RANDOM123 = UINT64_C(0x733291c984f9bdbd);

static void test_ars_equals_random123(void **state) {
  (void)state;
#ifdef R123_USE_AES_NI
  if (__builtin_cpu_supports("aes"))
    assert_int_equal(hash_of_draws(draw_from_random123), HASH_OF_RANDOM123);
#endif
  assert_int_equal(hash_of_draws(stream_draw), HASH_OF_RANDOM123);
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(test_ars_equals_random123)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
