/* Probabilities in the form in which the kernel compares them with random bits.
 *
 * A bit of a word gets its own Bernoulli variable, exact to 68 binary digits, for about six random
 * bits. Draws 0, 1 and 2 of the word's item give six random words, r0 ... r5.
 *
 *  1. If the bit is set in one of r0 ... r3, first in rj, the outcome is binary digit j + 1 of the
 *     probability. That happens with probability 2^-(j + 1), and leaves one bit in 16 open.
 *  2. In each byte, the lowest open bit compares that byte of r4 with the next eight digits, and
 *     the second lowest compares that byte of r5.
 *  3. A tie, or a further open bit, compares the first word of draw 64 + its position with the
 *     next 64 digits. That is one bit in 600.
 *
 * Which bits are open depends on the random words alone, so ranks that share a word agree. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum {
  BERNOULLI_CLASSES = 3,
  BERNOULLI_DIGITS = 4,
  BERNOULLI_DRAWS = 3,
  BERNOULLI_LAZY_DRAW = 3,
  BERNOULLI_FIRST_TAIL_DRAW = 64
};

/* By class: a cube's class is its number of occupied faces. */
typedef struct {
  uint64_t digit[BERNOULLI_DIGITS][BERNOULLI_CLASSES]; /* all zeros or all ones */
  uint64_t byte[BERNOULLI_CLASSES];                    /* digits 5 to 12, in each byte */
  uint64_t tail[2][BERNOULLI_CLASSES]; /* 64 digits from digit 5, and after a tie from 13 */
  bool lazy; /* a cube is tried only if its bit is set in the first word of draw 3 */
} Bernoulli;

Bernoulli bernoulli_make(const double probability[BERNOULLI_CLASSES]);

/* Metropolis for a cube with 0, 1 or 2 occupied faces: t^6, t^4, t^2. Fuller ones always flip.
 * As t nears 1 so would all cubes, and one colour would undo the other; so above t^2 = 0.9, which
 * is beta = 1.82, the rule is lazy. */
Bernoulli bernoulli_of_cubes(double t);
