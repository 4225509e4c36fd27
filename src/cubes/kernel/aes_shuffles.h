/* A round of AES from byte shuffles, for vectors without AES instructions, by the method of
 * Hamburg, "Accelerating AES with vector permute instructions" (CHES 2009). The including layer
 * gives Aes, aes_of(), aes_pattern(), aes_shuffle() and aes_high_nibbles().
 *
 * A byte is written as x = 0xb2 i + k, with i and k in the subfield GF(16), whose bits stand for
 * the powers of g = 0x5c. With j = i + k,
 *
 *   1 / x = 0x3b / (j + 1 / (1 / i + g / k)) + 0x24 / (i + 1 / (1 / j + g / k)).
 *
 * So every step is a table of 16 bytes. 0x80 stands for 1 / 0, and as an index it gives 0. */
#pragma once

/* 16 i + k, from the low and the high nibble of x. */
static const uint8_t TO_SUBFIELD[2][16] = {{0x00, 0x01, 0x1c, 0x1d, 0x2d, 0x2c, 0x31, 0x30, 0x27,
                                            0x26, 0x3b, 0x3a, 0x0a, 0x0b, 0x16, 0x17},
                                           {0x00, 0x86, 0xfd, 0x7b, 0x8e, 0x08, 0x73, 0xf5, 0x77,
                                            0xf1, 0x8a, 0x0c, 0xf9, 0x7f, 0x04, 0x82}};
static const uint8_t ONE_OVER[16] = {0x80, 0x01, 0x09, 0x0e, 0x0d, 0x0b, 0x07, 0x06,
                                     0x0f, 0x02, 0x0c, 0x05, 0x0a, 0x04, 0x03, 0x08};
static const uint8_t G_OVER[16] = {0x80, 0x02, 0x01, 0x0f, 0x09, 0x05, 0x0e, 0x0c,
                                   0x0d, 0x04, 0x0b, 0x0a, 0x07, 0x08, 0x06, 0x03};
/* The linear part of the S-box on each of the two terms, and then twice that. */
static const uint8_t OF_TERM[2][2][16] = {{{0x00, 0xcb, 0xd7, 0xb0, 0x21, 0x8d, 0x67, 0xac, 0x7b,
                                            0x5a, 0xea, 0x3d, 0x46, 0xf6, 0x91, 0x1c},
                                           {0x00, 0x9f, 0x61, 0x16, 0xc2, 0x2a, 0x77, 0xe8, 0x89,
                                            0x4b, 0x5d, 0x3c, 0xb5, 0xa3, 0xd4, 0xfe}},
                                          {{0x00, 0x8d, 0xb5, 0x7b, 0x42, 0x01, 0xce, 0x43, 0xf6,
                                            0xb4, 0xcf, 0x7a, 0x8c, 0xf7, 0x39, 0x38},
                                           {0x00, 0x25, 0xc2, 0x2c, 0x9f, 0x54, 0xee, 0xcb, 0x09,
                                            0x96, 0xba, 0x78, 0x71, 0x5d, 0xb3, 0xe7}}};
/* ShiftRows, after which each byte takes the one 0 to 3 rows further on. */
static const uint8_t SHIFT_ROWS[4][16] = {{0, 5, 10, 15, 4, 9, 14, 3, 8, 13, 2, 7, 12, 1, 6, 11},
                                          {5, 10, 15, 0, 9, 14, 3, 4, 13, 2, 7, 8, 1, 6, 11, 12},
                                          {10, 15, 0, 5, 14, 3, 4, 9, 2, 7, 8, 13, 6, 11, 12, 1},
                                          {15, 0, 5, 10, 3, 4, 9, 14, 7, 8, 13, 2, 11, 12, 1, 6}};

SPECIALISED Aes aes_look_up(const uint8_t table[16], Aes index) {
  return aes_shuffle(aes_pattern(table), index);
}

SPECIALISED Aes aes_bytes_of(uint8_t byte) {
  return aes_of(byte * (UINT64_MAX / 0xff), byte * (UINT64_MAX / 0xff));
}

/* Without its key. */
SPECIALISED Aes aes_round_by_shuffles(Aes x, bool last) {
  const Aes nibble = aes_bytes_of(0xf);
  x = aes_look_up(TO_SUBFIELD[0], x & nibble) ^ aes_look_up(TO_SUBFIELD[1], aes_high_nibbles(x));
  Aes i = aes_high_nibbles(x), k = x & nibble, j = i ^ k, g_over_k = aes_look_up(G_OVER, k);
  Aes first = j ^ aes_look_up(ONE_OVER, aes_look_up(ONE_OVER, i) ^ g_over_k);
  Aes second = i ^ aes_look_up(ONE_OVER, aes_look_up(ONE_OVER, j) ^ g_over_k);
  Aes once = aes_look_up(OF_TERM[0][0], first) ^ aes_look_up(OF_TERM[0][1], second);
  /* The S-box's constant passes through MixColumns unchanged. */
  if (last)
    return aes_shuffle(once, aes_pattern(SHIFT_ROWS[0])) ^ aes_bytes_of(0x63);
  Aes twice = aes_look_up(OF_TERM[1][0], first) ^ aes_look_up(OF_TERM[1][1], second);
  return aes_shuffle(twice, aes_pattern(SHIFT_ROWS[0])) ^
         aes_shuffle(twice ^ once, aes_pattern(SHIFT_ROWS[1])) ^
         aes_shuffle(once, aes_pattern(SHIFT_ROWS[2])) ^
         aes_shuffle(once, aes_pattern(SHIFT_ROWS[3])) ^ aes_bytes_of(0x63);
}
