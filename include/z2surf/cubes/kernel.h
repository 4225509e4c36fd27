/* The vector kernel, built once for each instruction set. All builds give the same bits. */
#pragma once

#include "z2surf/lattice/field.h"
#include "z2surf/random/bernoulli.h"
#include "z2surf/random/stream.h"

typedef enum { KERNEL_AUTO, KERNEL_AVX512, KERNEL_AVX2, KERNEL_PORTABLE } KernelChoice;
#define KERNEL_NAMES "auto", "avx512", "avx2", "portable"

/* The cubes of one orientation in `box` whose coordinates add up to `parity`, modulo 2. The box
 * lies in the block, and no two of those cubes may share a face.
 *
 * Rows are paired from `first_row` on. The two rows of a pair have their active cubes at opposite
 * bits and share a word of random bits; where the bit axis is short, kernel_fold() pairs lie side
 * by side in that word. Such groups of rows are numbered from 0, and the word's item is
 * ((slab * groups + group) * words + word) * lanes + lane, with the sizes of the whole lattice. */
typedef struct {
  const Orientation *orientation;
  const Bernoulli *odds;
  Stream stream;
  Box box;
  int parity;
  int first_row;
} CubePass;

static inline int kernel_fold(const Block *block) {
  return block->extent[AXIS_BIT] < 64 ? 64 / block->extent[AXIS_BIT] : 1;
}

typedef struct {
  int64_t tried, taken;
  int64_t area; /* the change of the number of occupied plaquettes */
} CubeTally;

enum { RANDOM_BLOCK = 16, PATCH_WIDEST = 16 };

/* All colours in width x width columns along the bits, from a lane and a row on, periodically.
 * Rows are paired and grouped from the patch's first, as above, and the item of a word is
 * (colour * PATCH_WIDEST + group) * PATCH_WIDEST + its lane within the patch. */
typedef struct {
  const Orientation *orientation;
  const Bernoulli *odds;
  Stream stream;
  int lane, row, width;
} PatchPass;

/* Whether flip_patch() can do a patch of this width, on a block that is the whole lattice. */
static inline bool kernel_takes_patch(const Block *block, int width) {
  const int *extent = block->extent;
  return block->geometry.dimension == 3 && extent[AXIS_BIT] <= 64 && width <= PATCH_WIDEST &&
         width < extent[AXIS_LANE] && width < extent[AXIS_ROW] && extent[AXIS_LANE] % 2 == 0 &&
         extent[AXIS_ROW] % 2 == 0;
}

typedef struct Kernel {
  const char *name;

  /* CF on those cubes; adds to the tally. */
  void (*flip_cubes)(Field *field, const CubePass *pass, CubeTally *tally);
  void (*flip_patch)(Field *field, const PatchPass *pass, CubeTally *tally);

  /* Keeps each set bit with the odds of class 0. Word i has the item first_item + i. Seven
   * words past the end must be readable. */
  void (*thin_bits)(const Stream *stream, const Bernoulli *odds, uint32_t first_item, int count,
                    uint64_t *words);

  /* Fills blocks of RANDOM_BLOCK words with draw 0 of eight items each, from first_item on: their
   * first words, then their second words. */
  void (*random_words)(const Stream *stream, uint32_t first_item, int blocks, uint64_t *words);

  /* Only generates the random words of `count` (a multiple of 16) items' first three draws, and
   * returns the XOR of them all. It times the generator. */
  uint64_t (*generate_only)(const Stream *stream, int count);
} Kernel;

/* The chosen build, or the fastest for KERNEL_AUTO. NULL if this processor cannot run it. */
const Kernel *kernel_select(KernelChoice choice);
