#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "z2surf/base/notation.h"

static void errors_have_two_digits(void **state) {
  (void)state;
  const struct {
    double value, error;
    const char *text;
  } cases[] = {{1.034803, 0.000141, "1.03480(14)"},
               {0.5, 0.00999, "0.500(10)"},
               {-0.012, 0.034, "-0.012(34)"},
               {61.34, 5.21, "61.3(5.2)"},
               {1234.5, 321, "1234(321)"},
               {4.213e-12, 1.3e-13, "4.21(13)e-12"},
               {0, 2.5e-5, "0.0(2.5)e-5"},
               {25000, 1200, "2.50(12)e4"},
               {1, 0, "1"},
               {0, 0, "0"}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    Notation written = notation(cases[i].value, cases[i].error);
    assert_string_equal(written.text, cases[i].text);
  }
}

static void logarithms_go_beyond_doubles(void **state) {
  (void)state;
  Notation tiny = notation_of_log(log(2.5) - 900 * M_LN10, 0.1), usual = notation_of_log(-1, 0.01);
  assert_string_equal(tiny.text, "2.50(25)e-900");
  assert_string_equal(usual.text, "0.3679(37)");
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(errors_have_two_digits),
                                     cmocka_unit_test(logarithms_go_beyond_doubles)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
