#include "z2surf/base/elementary.h"

#include <math.h>
#include <stdint.h>
#include <string.h>

/* ln 2 in two parts. The first ends in enough zeros for its multiples to be exact. */
static const double LN2_HIGH = 0x1.62e42fep-1, LN2_LOW = 0x1.f473de6af278fp-30;

/* exp(x) - 1 for |x| < 0.36, by Taylor's series. Even and odd terms are summed side by side. */
static double small_expm1(double x) {
  static const double inverse_factorial[] = {
      1 / 2.0,     1 / 6.0,      1 / 24.0,      1 / 120.0,      1 / 720.0,       1 / 5040.0,
      1 / 40320.0, 1 / 362880.0, 1 / 3628800.0, 1 / 39916800.0, 1 / 479001600.0, 1 / 6227020800.0};
  double square = x * x, even = 0, odd = 0;
  for (int n = 10; n >= 0; n -= 2) {
    even = even * square + inverse_factorial[n];
    odd = odd * square + inverse_factorial[n + 1];
  }
  return x + square * (even + x * odd);
}

/* Like ldexp(), without a call where the power of two is a normal double. */
static double scaled(double x, int twos) {
  if (twos < -1000 || twos > 1000)
    return ldexp(x, twos);
  uint64_t bits = (uint64_t)(twos + 1023) << 52;
  double power = 0;
  memcpy(&power, &bits, sizeof power);
  return x * power;
}

double portable_exp(double x) {
  if (!(fabs(x) < 746))
    return x > 0 ? INFINITY : x < 0 ? 0 : x;
  int twos = (int)(x * M_LOG2E + (x < 0 ? -0.5 : 0.5));
  return scaled(1 + small_expm1(x - twos * LN2_HIGH - twos * LN2_LOW), twos);
}

double portable_expm1(double x) {
  if (fabs(x) < 0.35)
    return small_expm1(x);
  if (!(fabs(x) < 0.7))
    return portable_exp(x) - 1;
  double half = small_expm1(x / 2);
  return half * (2 + half);
}

/* ln m = 2 atanh((m - 1) / (m + 1)), with m near 1. */
double portable_log(double x) {
  if (!(x > 0 && x < INFINITY))
    return x == 0 ? -INFINITY : x > 0 ? x : NAN;
  int twos = 0;
  double m = frexp(x, &twos);
  if (m < M_SQRT1_2) {
    m *= 2;
    twos--;
  }
  double excess = m - 1, s = excess / (m + 1), series = 0;
  for (int n = 23; n >= 3; n -= 2)
    series = (series + 2.0 / n) * (s * s);
  return twos * LN2_HIGH + (excess - (s * (excess - series) - twos * LN2_LOW));
}

double portable_log1p(double x) {
  double sum = 1 + x;
  if (sum == 1 || sum == INFINITY)
    return x;
  return portable_log(sum) * (x / (sum - 1));
}

double portable_tanh(double x) {
  double excess = portable_expm1(2 * fmin(fabs(x), 20));
  return isnan(x) ? x : copysign(excess / (excess + 2), x);
}

double portable_pow(double x, double y) {
  return portable_exp(y * portable_log(x));
}

/* K_0 is the sum over k of (H_k - ln(x / 2) - gamma) (x / 2)^2k / k!^2, with harmonic numbers H. */
static double small_k0(double x) {
  const double euler_gamma = 0.57721566490153286;
  double factor = -portable_log(x / 2) - euler_gamma, term = 1, sum = factor;
  for (int k = 1; k <= 12; k++) {
    term *= x * x / (4 * k * k);
    factor += 1.0 / k;
    sum += term * factor;
  }
  return sum;
}

/* It is the integral of exp(-u^2) / sqrt(2 x + u^2) over all u, for which the trapezoidal rule
 * converges exponentially once x is not small. */
double portable_bessel_k0_scaled(double x) {
  if (x < 1)
    return portable_exp(x) * small_k0(x);
  const double step = 0.2, decay = portable_exp(-step * step);
  double sum = 0.5 / sqrt(2 * x), gaussian = 1, ratio = decay;
  for (int n = 1; n <= 30; n++) {
    gaussian *= ratio;
    ratio *= decay * decay;
    sum += gaussian / sqrt(2 * x + n * n * step * step);
  }
  return 2 * step * sum;
}
