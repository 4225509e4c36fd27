/* The definitions of lanes.h and ring.h, one lane at a time. */
#pragma once

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "../seeded.h"
#include "z2surf/base/memory.h"
#include "z2surf/cubes/kernel.h"

static inline int lane_bit(const Lanes *lanes, int lane) {
  return (int)(lanes->word[lane / 64] >> lane % 64 & 1);
}

static inline int byte_bit(const uint8_t *bytes, int offset, int lane) {
  return bytes[offset + lane / 8] >> lane % 8 & 1;
}

static inline int ring_value(const Ring *ring, int offset, int lane) {
  int value = 0;
  for (int plane = 0; plane < RING_PLANES; plane++)
    value |= byte_bit(ring->plane[plane], offset, lane) << plane;
  return value;
}

/* Metropolis: the value r stands for a uniform number that is below t^(2r), but not the next. */
static inline bool plain_flips(int occupied, int r) {
  int gained_area = 6 - 2 * occupied;
  return r < 4 && gained_area <= 2 * r;
}
