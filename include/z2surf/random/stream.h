/* Counter-based random numbers (Philox4x32-10 or ARS-7).
 *
 * A random number is a function of the seed, the replica, the step, the purpose, an
 * item and a draw. No two uses share all six, and none depends on the ranks or the kernel.
 *
 *   key         the seed
 *   counter[0]  step, low 32 bits
 *   counter[1]  item: usually a word's number on the whole lattice
 *   counter[2]  step, high 24 bits | replica, low 8 bits
 *   counter[3]  draw, 8 bits | purpose, 12 bits | replica, high 12 bits
 *
 * Item and draw sit in the two words that Philox does not multiply in its first round. ARS gets
 * each word along a diagonal of its state, so that no byte depends on both before the third round.
 * The vector kernel relies on that to share the first rounds among draws. */
#pragma once

#include <stdint.h>

/* Purposes. The first three are bases, to which a pass adds its orientation, colour and box. */
enum {
  PURPOSE_CUBES = 0,
  PURPOSE_NR_CORRECTION = 128,
  PURPOSE_WARM_UP = 256, /* added to the two above for whole-lattice sweeps among finite patches */
  PURPOSE_WORM = 512,
  PURPOSE_WINDOW,
  PURPOSE_SECTOR,
  PURPOSE_SIGNS,
  PURPOSE_BONDS,           /* plus the axis */
  PURPOSE_HOT_START = 768, /* a base like the first */
  PURPOSE_MASK = 1024,
  PURPOSE_SNAKE = 2048 /* plus 16 times the bank, plus the use */
};

typedef enum { GENERATOR_PHILOX, GENERATOR_ARS } GeneratorKind;
#define GENERATOR_NAMES "philox", "ars"
#define DEFAULT_GENERATOR "ars"

typedef struct {
  uint64_t seed;
  int replica;
  GeneratorKind generator;
} Seed;

typedef struct {
  uint32_t key[2], counter[4];
  GeneratorKind generator;
} Stream;

static inline Stream stream_make(Seed seed, int64_t step, int purpose) {
  uint32_t replica = (uint32_t)seed.replica;
  return (Stream){{(uint32_t)seed.seed, (uint32_t)(seed.seed >> 32)},
                  {(uint32_t)step, 0, (uint32_t)(step >> 32) | replica << 24,
                   (uint32_t)purpose << 8 | replica >> 8 << 20},
                  seed.generator};
}

static inline uint64_t stream_key(const Stream *stream) {
  return (uint64_t)stream->key[1] << 32 | stream->key[0];
}

/* 128 bits. Each word is two of the generator's outputs: the first is in the high half for Philox,
 * and in the low half for ARS. */
void stream_draw(const Stream *stream, uint32_t item, unsigned draw, uint64_t words[2]);

/* A multiple of 2^-53 in [0, 1). */
static inline double random_uniform(uint64_t word) {
  return (double)(int64_t)(word >> 11) * 0x1p-53;
}

/* An integer in [0, count). What is left in *word serves for further choices: a sequence of them
 * is uniform to a relative (product of the counts) / 2^64. */
static inline int random_below(uint64_t *word, int count) {
  __extension__ unsigned __int128 product = (unsigned __int128)*word * (unsigned)count;
  *word = (uint64_t)product;
  return (int)(product >> 64);
}
