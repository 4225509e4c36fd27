#include "z2surf/base/sha256.h"

#include <math.h>
#include <string.h>

enum { BLOCK_BYTES = 64, LENGTH_BYTES = 8, ROUNDS = 64, STATE_WORDS = 8 };

/* The standard takes its constants from the roots of the first primes. A double has 17 bits to
 * spare for that, so no library's rounding matters. */
static uint32_t fraction_of(double root) {
  return (uint32_t)ldexp(root - floor(root), 32);
}

static void make_constants(uint32_t state[STATE_WORDS], uint32_t constants[ROUNDS]) {
  for (int number = 2, found = 0; found < ROUNDS; number++) {
    int divisor = 2;
    while (divisor * divisor <= number && number % divisor != 0)
      divisor++;
    if (divisor * divisor <= number)
      continue;
    if (found < STATE_WORDS)
      state[found] = fraction_of(sqrt(number));
    constants[found++] = fraction_of(cbrt(number));
  }
}

static uint32_t turn(uint32_t word, int places) {
  return word >> places | word << (32 - places);
}

static void compress(uint32_t state[STATE_WORDS], const uint32_t constants[ROUNDS],
                     uint32_t words[ROUNDS]) {
  for (int t = BLOCK_BYTES / 4; t < ROUNDS; t++) {
    uint32_t far = words[t - 15], near = words[t - 2];
    words[t] = words[t - 16] + (turn(far, 7) ^ turn(far, 18) ^ far >> 3) + words[t - 7] +
               (turn(near, 17) ^ turn(near, 19) ^ near >> 10);
  }
  uint32_t v[STATE_WORDS];
  memcpy(v, state, sizeof v);
  for (int t = 0; t < ROUNDS; t++) {
    uint32_t first = v[7] + (turn(v[4], 6) ^ turn(v[4], 11) ^ turn(v[4], 25)) +
                     ((v[4] & v[5]) | (~v[4] & v[6])) + constants[t] + words[t];
    uint32_t second = (turn(v[0], 2) ^ turn(v[0], 13) ^ turn(v[0], 22)) +
                      ((v[0] & v[1]) | (v[2] & (v[0] | v[1])));
    memmove(v + 1, v, sizeof v - sizeof *v);
    v[4] += first;
    v[0] = first + second;
  }
  for (int i = 0; i < STATE_WORDS; i++)
    state[i] += v[i];
}

/* The message is followed by one set bit, zeros, and its length in bits. */
static uint8_t padded_byte(const char *bytes, size_t size, size_t padded, size_t index) {
  if (index <= size)
    return index < size ? (uint8_t)bytes[index] : 0x80;
  size_t after = padded - 1 - index;
  return after < LENGTH_BYTES ? (uint8_t)((uint64_t)size * 8 >> 8 * after) : 0;
}

uint64_t sha256_start(const char *bytes, size_t size) {
  uint32_t state[STATE_WORDS], constants[ROUNDS];
  make_constants(state, constants);
  size_t padded = ((size + LENGTH_BYTES) / BLOCK_BYTES + 1) * BLOCK_BYTES;
  for (size_t block = 0; block < padded; block += BLOCK_BYTES) {
    uint32_t words[ROUNDS] = {0};
    for (size_t i = 0; i < BLOCK_BYTES; i++)
      words[i / 4] = words[i / 4] << 8 | padded_byte(bytes, size, padded, block + i);
    compress(state, constants, words);
  }
  return (uint64_t)state[0] << 32 | state[1];
}
