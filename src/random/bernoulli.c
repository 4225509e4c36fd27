#include "z2surf/random/bernoulli.h"

#include <math.h>

/* Removes the leading `count` binary digits from a fraction, exactly, and returns them. */
static uint64_t take_digits(double *fraction, int count) {
  double digits = 0;
  *fraction = modf(ldexp(*fraction, count), &digits);
  return (uint64_t)digits;
}

Bernoulli bernoulli_make(const double probability[BERNOULLI_CLASSES]) {
  Bernoulli odds = {0};
  for (int kind = 0; kind < BERNOULLI_CLASSES; kind++) {
    double rest = fmin(probability[kind], nextafter(1, 0));
    for (int j = 0; j < BERNOULLI_DIGITS; j++)
      odds.digit[j][kind] = take_digits(&rest, 1) ? UINT64_MAX : 0;
    double untied = rest;
    odds.tail[0][kind] = take_digits(&untied, 64);
    odds.byte[kind] = take_digits(&rest, 8) * UINT64_C(0x0101010101010101);
    odds.tail[1][kind] = take_digits(&rest, 64);
  }
  return odds;
}

Bernoulli bernoulli_of_cubes(double t) {
  double square = t * t;
  Bernoulli odds = bernoulli_make((double[]){square * square * square, square * square, square});
  odds.lazy = square > 0.9;
  return odds;
}
