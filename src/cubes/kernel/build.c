/* The kernel for one instruction set, which BUILD_AVX512, BUILD_AVX2 or neither selects. */
#include <string.h>

#include "builds.h"
#include "cubes.h"
#include "patch.h"

static void thin_bits(const Stream *stream, const Bernoulli *odds, uint32_t first_item, int count,
                      uint64_t *words) {
  Generator generator;
  generator_init(&generator, stream);
  Batch batch;
  batch.ahead[0] = NULL;
  for (int done = 0; done < count; done += BATCH) {
    int size = min_int(BATCH, count - done);
    for (batch.count = 0; batch.count < size; batch.count += VECTOR_LANES) {
      Proposals proposals = {{vector_of(0), vector_of(0), vector_of(0)},
                             vector_load(words + done + batch.count)};
      proposals.active &= vector_first_lanes(min_int(VECTOR_LANES, size - batch.count));
      batch_put(&batch, batch.count, proposals, first_item + (uint32_t)(done + batch.count));
    }
    decide(&batch, &generator, odds);
    memcpy(words + done, batch.bits, (size_t)size * sizeof *words);
  }
}

static void random_words(const Stream *stream, uint32_t first_item, int blocks, uint64_t *words) {
  const int half = RANDOM_BLOCK / 2;
  Generator generator;
  generator_init(&generator, stream);
  for (int item = 0; item < blocks * half; item += VECTOR_LANES) {
    Vector items = vector_count_from(first_item + (uint64_t)item), random[2];
    generate(&generator, &items, 1, 1, random);
    uint64_t *first = words + item + (item - item % half);
    vector_store(first, random[0]);
    vector_store(first + half, random[1]);
  }
}

static uint64_t generate_only(const Stream *stream, int count) {
  Generator generator;
  generator_init(&generator, stream);
  Vector all = vector_of(0);
  for (int item = 0; item < count; item += VECTORS_AT_ONCE * VECTOR_LANES) {
    Vector items[2] = {vector_count_from((uint64_t)item),
                       vector_count_from((uint64_t)item + VECTOR_LANES)};
    Vector random[VECTORS_AT_ONCE * 2 * DRAWS];
    generate(&generator, items, VECTORS_AT_ONCE, DRAWS, random);
#pragma GCC unroll 6
    for (int i = 0; i < VECTORS_AT_ONCE * 2 * DRAWS; i += 2)
      all = vector_xor3(all, random[i], random[i + 1]);
  }
  uint64_t lanes[VECTOR_LANES], result = 0;
  vector_store(lanes, all);
  for (int lane = 0; lane < VECTOR_LANES; lane++)
    result ^= lanes[lane];
  return result;
}

#if defined(BUILD_AVX512)
const Kernel kernel_avx512 = {"avx512",  flip_cubes,   flip_patch,
                              thin_bits, random_words, generate_only};
#elif defined(BUILD_AVX2)
const Kernel kernel_avx2 = {"avx2", flip_cubes, flip_patch, thin_bits, random_words, generate_only};
#else
const Kernel kernel_portable = {"portable", flip_cubes,   flip_patch,
                                thin_bits,  random_words, generate_only};
#endif
