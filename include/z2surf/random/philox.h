/* Philox4x32-10 of Salmon, Moraes, Dror and Shaw, "Parallel random numbers: as easy as 1, 2, 3"
 * (SC11). The tests compare it with their library, Random123. */
#pragma once

#include <stdint.h>

enum { PHILOX_ROUNDS = 10 };

/* Each round multiplies words 0 and 2 of the counter, and then advances the two keys. */
#define PHILOX_FACTOR_0 UINT32_C(0xd2511f53)
#define PHILOX_FACTOR_2 UINT32_C(0xcd9e8d57)
#define PHILOX_KEY_STEP_0 UINT32_C(0x9e3779b9)
#define PHILOX_KEY_STEP_1 UINT32_C(0xbb67ae85)

/* Replaces the counter by its random bits. */
void philox_encrypt(const uint32_t key[2], uint32_t counter[4]);
