#include "z2surf/base/elementary.h"

#include <gsl/gsl_sf_bessel.h>
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void assert_near(double found, double expected, double tolerance) {
  if (!(fabs(found - expected) <= tolerance * fabs(expected)))
    fail_msg("%.17g is not %.17g", found, expected);
}

static void test_they_agree_with_the_libraries(void **state) {
  (void)state;
  for (int step = -2000; step < 650; step++) {
    double x = exp(step / 100.0);
    assert_near(portable_exp(x), exp(x), 1e-15);
    assert_near(portable_exp(-x), exp(-x), 1e-15);
    assert_near(portable_expm1(-x), expm1(-x), 1e-15);
    assert_near(portable_log(x), log(x), 1e-15);
    assert_near(portable_log1p(x), log1p(x), 1e-15);
    assert_near(portable_tanh(x), tanh(x), 1e-15);
    assert_near(portable_pow(x, -7), pow(x, -7), 1e-13);
    assert_near(portable_bessel_k0_scaled(x), gsl_sf_bessel_K0_scaled(x), 1e-14);
  }
}

static void test_the_ends_of_their_ranges(void **state) {
  (void)state;
  assert_near(portable_exp(709), exp(709), 1e-15);
  assert_near(portable_exp(-720), exp(-720), 1e-9);
  assert_true(portable_exp(710) == INFINITY && portable_exp(-INFINITY) == 0);
  assert_true(portable_tanh(18) < 1 && portable_tanh(1e-50) == 1e-50);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_they_agree_with_the_libraries),
      cmocka_unit_test(test_the_ends_of_their_ranges),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
