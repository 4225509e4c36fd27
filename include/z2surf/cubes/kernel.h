/* The vector kernel, built once for each instruction set. All builds give the same bits. */
#pragma once

#include "z2surf/cubes/lanes.h"
#include "z2surf/lattice/field.h"
#include "z2surf/random/bernoulli.h"
#include "z2surf/random/stream.h"

typedef enum { KERNEL_AUTO, KERNEL_AVX512, KERNEL_AVX2, KERNEL_NEON, KERNEL_PORTABLE } KernelChoice;
#define KERNEL_NAMES "auto", "avx512", "avx2", "neon", "portable"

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

/* The cubes of one orientation in the columns along the bits that lie within `width` layers of a
 * lane, a row and (D = 4) a slab, periodically. The block is the whole lattice. */
typedef struct {
  const Orientation *orientation;
  const Bernoulli *odds;
  Stream stream;
  int corner[MAX_DIMENSION]; /* by axis; that of the bits is 0 */
  int width;                 /* even */
} PatchPass;

/* flip_patch() is for ARS, and wastes no random bit, whatever the length of the columns.
 *
 * Coordinates count from the corner, so only the bit axis can have a seam; with these the colours
 * are those of colour.h. Layers of the orientation's last axis are paired, and a sheet is a layer
 * of the other one among rows and slabs. A cube's number within its lane is
 * n = ((parity * sheets + sheet) * pairs + pair) * length + bit, and it has the random bits at
 * n % 64 of the item n / 64 * width + lane. */
static inline bool kernel_takes_patch(const Block *block, const Bernoulli *odds, int width) {
  const int64_t most_cubes = 1 << 18; /* their copy lies on the stack */
  int64_t cubes = block->extent[AXIS_BIT];
  for (int axis = AXIS_LANE; axis < block->geometry.dimension; axis++) {
    if (width >= block->extent[axis])
      return false;
    cubes *= width;
  }
  return cubes <= most_cubes && !odds->lazy;
}

/* flip_small_patch() is for Philox. It has the lattice's colours. Rows are paired and grouped from
 * the patch's first, as in a CubePass, and the item of a word is
 * (colour * SMALL_PATCH_WIDEST + group) * SMALL_PATCH_WIDEST + its lane within the patch. */
enum { SMALL_PATCH_WIDEST = 16 };
static inline bool kernel_takes_small_patch(const Block *block, int width) {
  const int *extent = block->extent;
  return block->geometry.dimension == 3 && extent[AXIS_BIT] <= 64 && width <= SMALL_PATCH_WIDEST &&
         width < extent[AXIS_LANE] && width < extent[AXIS_ROW] && extent[AXIS_LANE] % 2 == 0 &&
         extent[AXIS_ROW] % 2 == 0;
}

enum { RANDOM_BLOCK = 16 };

typedef struct Kernel {
  const char *name;
  const char *aes; /* what computes ARS: "vaes", "aes", "shuffles" or "tables" */

  /* CF on those cubes; adds to the tally. */
  void (*flip_cubes)(Field *field, const CubePass *pass, CubeTally *tally);
  void (*flip_patch)(Field *field, const PatchPass *pass, CubeTally *tally);
  void (*flip_small_patch)(Field *field, const PatchPass *pass, CubeTally *tally);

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

  const LaneKernel *lanes;
} Kernel;

/* The chosen build, or the fastest for KERNEL_AUTO. NULL if this processor cannot run it. */
const Kernel *kernel_select(KernelChoice choice);

/* All builds that this processor can run, the fastest first, and then NULL. Several may have one
 * name, and differ in their AES. */
const Kernel *kernel_build(int index);
