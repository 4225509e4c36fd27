#include "z2surf/random/philox.h"

void philox_encrypt(const uint32_t key[2], uint32_t counter[4]) {
  uint32_t x0 = counter[0], x1 = counter[1], x2 = counter[2], x3 = counter[3];
  for (uint32_t round = 0; round < PHILOX_ROUNDS; round++) {
    uint64_t left = (uint64_t)PHILOX_FACTOR_0 * x0, right = (uint64_t)PHILOX_FACTOR_2 * x2;
    x0 = (uint32_t)(right >> 32) ^ x1 ^ (key[0] + round * PHILOX_KEY_STEP_0);
    x1 = (uint32_t)right;
    x2 = (uint32_t)(left >> 32) ^ x3 ^ (key[1] + round * PHILOX_KEY_STEP_1);
    x3 = (uint32_t)left;
  }
  counter[0] = x0;
  counter[1] = x1;
  counter[2] = x2;
  counter[3] = x3;
}
