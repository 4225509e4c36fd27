/* The elementary functions of a chain, by its setting run.maths. Whatever enters a chain or its
 * bins goes through these or elementary.h, since a maths library's last bit depends on its version
 * and on the processor. */
#pragma once

#include <math.h>

#include "z2surf/base/elementary.h"

typedef enum { MATHS_PORTABLE, MATHS_SYSTEM } Maths;

static inline double maths_exp(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? exp(x) : portable_exp(x);
}

static inline double maths_expm1(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? expm1(x) : portable_expm1(x);
}

static inline double maths_log(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? log(x) : portable_log(x);
}

static inline double maths_log1p(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? log1p(x) : portable_log1p(x);
}

static inline double maths_tanh(Maths maths, double x) {
  return maths == MATHS_SYSTEM ? tanh(x) : portable_tanh(x);
}

/* For x > 0. */
static inline double maths_pow(Maths maths, double x, double y) {
  return maths == MATHS_SYSTEM ? pow(x, y) : portable_pow(x, y);
}
