/* The kernel KERNEL: one vector layer with one AES layer. All that draws random numbers is built
 * here; what moves plaquettes is much larger, and is built only once for each vector layer. */
#include <string.h>

#include "builds.h"
#include "decide.h"
#include "flips.h"
#include "outcomes.h"

static void thin_bits(const Stream *stream, const Bernoulli *odds, uint32_t first_item, int count,
                      uint64_t *words) {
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
    decide(&batch, stream, odds);
    memcpy(words + done, batch.bits, (size_t)size * sizeof *words);
  }
}

SPECIALISED void fill_words(Generator generator, uint32_t first_item, int blocks, uint64_t *words) {
  const int half = RANDOM_BLOCK / 2;
  for (int item = 0; item < blocks * half; item += VECTOR_LANES) {
    Vector items = vector_count_from(first_item + (uint64_t)item), random[2];
    generate_first(generator, items, random);
    uint64_t *first = words + item + (item - item % half);
    vector_store(first, random[0]);
    vector_store(first + half, random[1]);
  }
}

static void random_words(const Stream *stream, uint32_t first_item, int blocks, uint64_t *words) {
  WITH_GENERATOR(generator, stream, fill_words(generator, first_item, blocks, words));
}

SPECIALISED Vector add_draws(Vector all, const Vector *random, int vectors) {
#pragma GCC unroll 6
  for (int i = 0; i < vectors * 2 * BERNOULLI_DRAWS; i += 2)
    all = vector_xor3(all, random[i], random[i + 1]);
  return all;
}

SPECIALISED Vector xor_of_draws(Generator generator, int count) {
  Vector all = vector_of(0), random[VECTORS_AT_ONCE * 2 * BERNOULLI_DRAWS];
  for (int item = 0; generator.philox && item < count; item += VECTORS_AT_ONCE * VECTOR_LANES) {
    Vector items[2] = {vector_count_from((uint64_t)item),
                       vector_count_from((uint64_t)item + VECTOR_LANES)};
    philox_generate(generator.philox, items, VECTORS_AT_ONCE, BERNOULLI_DRAWS, random);
    all = add_draws(all, random, VECTORS_AT_ONCE);
  }
  for (int item = 0; generator.ars && item < count; item += ARS_RUN) {
    const int vectors = min_int(ARS_RUN, count - item) / VECTOR_LANES;
    ArsDraws draws[ARS_RUN / VECTOR_LANES];
    ars_draw_run(generator.ars, (uint32_t)item, vectors, draws);
    for (int i = 0; i < vectors; i++) {
      ars_words(&draws[i], BERNOULLI_DRAWS, random);
      all = add_draws(all, random, 1);
    }
  }
  return all;
}

static uint64_t generate_only(const Stream *stream, int count) {
  uint64_t lanes[VECTOR_LANES], result = 0;
  WITH_GENERATOR(generator, stream, vector_store(lanes, xor_of_draws(generator, count)));
  for (int lane = 0; lane < VECTOR_LANES; lane++)
    result ^= lanes[lane];
  return result;
}

static void flip_cubes(Field *field, const CubePass *pass, CubeTally *tally) {
  OF_LAYER(flip_cubes)(field, pass, decide, tally);
}

static void flip_patch(Field *field, const PatchPass *pass, CubeTally *tally) {
#ifdef NARROWER_KERNEL
  if (2 * pass->width <= VECTOR_LANES) {
    NARROWER_KERNEL.flip_patch(field, pass, tally);
    return;
  }
#endif
  OF_LAYER(flip_patch)(field, pass, draw_outcomes, tally);
}

static void flip_small_patch(Field *field, const PatchPass *pass, CubeTally *tally) {
  OF_LAYER(flip_small_patch)(field, pass, decide, tally);
}

const Kernel KERNEL = {VECTOR_NAME,  AES_NAME,         flip_cubes,
                       flip_patch,   flip_small_patch, thin_bits,
                       random_words, generate_only,    &OF_LAYER(lane_kernel)};
