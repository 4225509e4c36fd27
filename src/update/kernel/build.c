/* The kernel for one instruction set, which BUILD_AVX512, BUILD_AVX2 or neither selects. */
#include "builds.h"
#include "cubes.h"

static void thin_bits(const Stream *stream, const Odds *odds, uint32_t first_item, int count,
                      uint64_t *words) {
  Generator generator = generator_make(stream);
  Batch batch;
  for (int done = 0; done < count; done += BATCH) {
    batch.count = min_int(BATCH, count - done);
    for (int at = 0; at < batch.count; at += VECTOR_LANES) {
      vector_store(batch.item + at, vector_count_from(first_item + (uint64_t)(done + at)));
      for (int digit = 0; digit < 3; digit++)
        vector_store(batch.filled[digit] + at, vector_of(0));
    }
    memcpy(batch.bits, words + done, (size_t)batch.count * sizeof *words);
    batch_close(&batch);
    decide(&batch, &generator, odds);
    memcpy(words + done, batch.bits, (size_t)batch.count * sizeof *words);
  }
}

static void random_words(const Stream *stream, uint32_t first_item, int blocks, uint64_t *words) {
  const int items = RANDOM_BLOCK / 2;
  Generator generator = generator_make(stream);
  for (int block = 0; block < blocks; block++, words += RANDOM_BLOCK)
    for (int lane = 0; lane < items; lane += VECTOR_LANES) {
      Vector random[2];
      int item = block * items + lane;
      generate(&generator, vector_count_from(first_item + (uint64_t)item), 1, random);
      vector_store(words + lane, random[0]);
      vector_store(words + items + lane, random[1]);
    }
}

static uint64_t generate_only(const Stream *stream, int count) {
  Generator generator = generator_make(stream);
  Vector all = vector_of(0);
  for (int item = 0; item < count; item += VECTOR_LANES) {
    Vector random[2 * DRAWS];
    generate(&generator, vector_count_from((uint64_t)item), DRAWS, random);
    all = vector_xor3(vector_xor3(all, random[0], random[1]), random[2], random[3]);
    all = vector_xor3(all, random[4], random[5]);
  }
  uint64_t lanes[VECTOR_LANES], result = 0;
  vector_store(lanes, all);
  for (int lane = 0; lane < VECTOR_LANES; lane++)
    result ^= lanes[lane];
  return result;
}

#if defined(BUILD_AVX512)
const Kernel kernel_avx512 = {"avx512", flip_cubes, thin_bits, random_words, generate_only};
#elif defined(BUILD_AVX2)
const Kernel kernel_avx2 = {"avx2", flip_cubes, thin_bits, random_words, generate_only};
#else
const Kernel kernel_portable = {"portable", flip_cubes, thin_bits, random_words, generate_only};
#endif
