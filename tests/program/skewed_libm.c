/* Preloaded, this is a maths library that rounds in another way. */
#define _GNU_SOURCE
#include <dlfcn.h>

static const double SKEW = 1 - 0x1p-52;

#define SKEWED(name)                                                                               \
  double name(double x) {                                                                          \
    return SKEW * ((double (*)(double))dlsym(RTLD_NEXT, #name))(x);                                \
  }

SKEWED(exp)
SKEWED(expm1)
SKEWED(log)
SKEWED(log1p)
SKEWED(log2)
SKEWED(tanh)

double pow(double x, double y) {
  return SKEW * ((double (*)(double, double))dlsym(RTLD_NEXT, "pow"))(x, y);
}
