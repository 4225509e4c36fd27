/* Byte shuffles for the AES layers on vectors. An index of -1 gives a zero. */
#pragma once

#include <stdint.h>

/* For aes_of_diagonals(). */
static const int8_t TO_DIAGONALS[16] = {0, 13, 10, 7, 4, 1, 14, 11, 8, 5, 2, 15, 12, 9, 6, 3};

/* For aes_spread(), from the first or the second of two lanes. */
static const int8_t FROM_LANE[2][16] = {
    {-1, 5, -1, 3, 0, -1, 6, -1, -1, 1, -1, 7, 4, -1, 2, -1},
    {-1, 13, -1, 11, 8, -1, 14, -1, -1, 9, -1, 15, 12, -1, 10, -1}};
