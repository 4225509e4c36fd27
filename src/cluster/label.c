#include "label.h"

#include "z2surf/base/bits.h"

static inline uint32_t find(uint32_t *labels, uint32_t cube) {
  /* Most paths are short, and two steps without a branch cost less than a misprediction. */
  uint32_t near = labels[labels[cube]], far = labels[near];
  while (near != far) {
    uint32_t further = labels[far];
    labels[near] = further;
    near = further;
    far = labels[further];
  }
  return near;
}

static inline void unite(uint32_t *labels, uint32_t cube, uint32_t other) {
  uint32_t a = find(labels, cube), b = find(labels, other), root = a < b ? a : b;
  labels[a] = labels[b] = labels[cube] = labels[other] = root;
}

/* One word of cubes; bit b is the cube first + b, and bonds[axis] leads to back[axis] cubes before
 * it. A cube takes the label of one bonded neighbour, and only its further bonds need a union. */
static inline void label_word(uint32_t *labels, uint32_t first, const uint64_t bonds[3],
                              const uint32_t back[3]) {
  uint64_t taken = 0, further[3];
#pragma GCC unroll 3
  for (int axis = AXIS_ROW; axis >= AXIS_BIT; axis--) {
    further[axis] = bonds[axis] & taken;
    for (uint64_t bits = bonds[axis] & ~taken; bits; bits &= bits - 1) {
      uint32_t cube = first + (uint32_t)bits_lowest(bits);
      labels[cube] = labels[labels[cube - back[axis]]];
    }
    taken |= bonds[axis];
  }
#pragma GCC unroll 2
  for (int axis = AXIS_BIT; axis <= AXIS_LANE; axis++)
    for (uint64_t bits = further[axis]; bits; bits &= bits - 1) {
      uint32_t cube = first + (uint32_t)bits_lowest(bits);
      unite(labels, cube, cube - back[axis]);
    }
}

void label_block(const Field *bonds, uint32_t *labels) {
  const Block *block = bonds->block;
  const Orientation orientation = block_orientation(block, 0);
  const int low = block->box.low[AXIS_BIT], lanes = block_length(block, AXIS_LANE);
  const uint32_t length = (uint32_t)block_length(block, AXIS_BIT);
  const uint32_t back[3] = {1, length, length * (uint32_t)lanes};
  uint32_t column = 0;
  for (int row = 0; row < block_length(block, AXIS_ROW); row++)
    for (int lane = 0; lane < lanes; lane++, column += length) {
      uint32_t *own = labels + column;
      for (uint32_t bit = 0; bit < length; bit++)
        own[bit] = column + bit;
      const uint64_t *words = bonds->words + row * block->stride[AXIS_ROW] + lane;
      for (int word = 0; word < block->words; word++, words += block->stride[AXIS_BIT]) {
        const uint64_t inside[3] = {word ? UINT64_MAX : ~(UINT64_C(1) << low % 64),
                                    lane ? UINT64_MAX : 0, row ? UINT64_MAX : 0};
        uint64_t inner[3];
        for (int axis = 0; axis < 3; axis++)
          inner[axis] = words[orientation.face[axis] * block->plane_stride] & inside[axis];
        label_word(labels, column + (uint32_t)(64 * word - low % 64), inner, back);
      }
    }
}

/* A label points backwards or to itself, so in rising order its sign is known when it is needed.
 * Each label is overwritten by that sign. */
static inline uint64_t spread_word(uint32_t *labels, uint32_t *own, int count, uint64_t drawn) {
  uint64_t signs = 0;
#pragma GCC unroll 4
  for (int bit = 0; bit < count; bit++, drawn >>= 1) {
    uint32_t parent = own[bit];
    own[bit] = drawn & 1;
    uint32_t sign = labels[parent];
    own[bit] = sign;
    signs = signs >> 1 | (uint64_t)sign << 63;
  }
  return signs >> (64 - count);
}

void label_spread_signs(const Block *block, uint32_t *labels, uint64_t *signs) {
  uint32_t *own = labels;
  for (int row = 0; row < block_length(block, AXIS_ROW); row++)
    for (int lane = 0; lane < block_length(block, AXIS_LANE); lane++) {
      uint64_t *word = signs + row * block->stride[AXIS_ROW] + lane;
      for (int x = block->box.low[AXIS_BIT], high = block->box.high[AXIS_BIT]; x < high;) {
        int shift = x % 64, count = min_int(64 - shift, high - x);
        *word = spread_word(labels, own, count, *word >> shift) << shift;
        word += block->stride[AXIS_BIT];
        own += count;
        x += count;
      }
    }
}
