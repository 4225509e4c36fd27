/* The kernel for one instruction set, which BUILD_AVX512, BUILD_AVX2 or neither selects. */
#include "builds.h"
#include "cubes.h"

static void thin_bits(const Stream *stream, const Odds *odds, uint32_t first_item, int count,
                      uint64_t *words) {
  Generator generator;
  generator_init(&generator, stream);
  Ledger ledger;
  for (int done = 0; done < count; done += LEDGER) {
    int size = min_int(LEDGER, count - done);
    ledger_clear(&ledger);
    for (; ledger.count < size; ledger.count += VECTOR_LANES) {
      int at = done + ledger.count;
      Vector inside = vector_first_lanes(min_int(VECTOR_LANES, count - at));
      Proposals proposals = {{vector_of(0), vector_of(0), vector_of(0)}, vector_load(words + at)};
      proposals.active &= inside;
      Vector kept = decide(proposals, first_item + (uint32_t)at, &generator, odds, &ledger,
                           (unsigned)ledger.count);
      vector_toggle(words + at, proposals.active ^ kept);
    }
    Entry entries[SETTLE_ROOM];
    for (int open = SETTLE_ROOM; open == SETTLE_ROOM;) {
      open = list_open(&ledger, entries, SETTLE_ROOM);
      for (int i = settle(&ledger, &generator, odds, entries, open) - 1; i >= 0; i--)
        bits_toggle(words + done, entries[i]);
    }
  }
}

static void random_words(const Stream *stream, uint32_t first_item, int blocks, uint64_t *words) {
  const int items = RANDOM_BLOCK / 2;
  Generator generator;
  generator_init(&generator, stream);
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
  Generator generator;
  generator_init(&generator, stream);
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
