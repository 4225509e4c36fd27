#include "z2surf/base/notation.h"

#include <math.h>
#include <stdio.h>

/* Plain decimals are used from 10^-3 to below 10^4. */
enum { LOWEST_PLAIN = -3, HIGHEST_PLAIN = 3, MOST_DECIMALS = 18 };

/* value(error) x 10^exponent */
static Notation compose(double value, double error, int exponent) {
  char power[16] = "";
  if (exponent != 0)
    (void)snprintf(power, sizeof power, "e%d", exponent);
  Notation result;
  if (error <= 0) {
    (void)snprintf(result.text, sizeof result.text, "%.10g%s", value, power);
    return result;
  }
  /* The factor moves an error that rounds up to 100 units into the next decade. */
  int decimals = (int)fmin(fmax(1 - floor(log10(error / 0.995)), 0), MOST_DECIMALS);
  double units = decimals == 1 ? error : error * pow(10, decimals);
  (void)snprintf(result.text, sizeof result.text, "%.*f(%.*f)%s", decimals, value, decimals == 1,
                 units, power);
  return result;
}

static int exponent_for(double decimal_logarithm) {
  double exponent = floor(decimal_logarithm);
  return isfinite(exponent) && (exponent < LOWEST_PLAIN || exponent > HIGHEST_PLAIN) ? (int)exponent
                                                                                     : 0;
}

Notation notation(double value, double error) {
  int exponent = exponent_for(log10(fmax(fabs(value), error)));
  return compose(value / pow(10, exponent), error / pow(10, exponent), exponent);
}

Notation notation_of_log(double logarithm, double relative_error) {
  int exponent = exponent_for(logarithm / M_LN10);
  double value = exp(logarithm - exponent * M_LN10);
  return compose(value, value * relative_error, exponent);
}
