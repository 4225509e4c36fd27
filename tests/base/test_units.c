#include "z2surf/base/units.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void test_rounding_carries_into_the_next_unit(void **state) {
  (void)state;
  assert_string_equal(units_duration(0.254).text, "0.25s");
  assert_string_equal(units_duration(59.7).text, "1m00s");
  assert_string_equal(units_duration(3599.7).text, "1h00m");
  assert_string_equal(units_duration(5 * 3600 + 125).text, "5h02m");
  assert_string_equal(units_duration(86399).text, "1d00h");
  assert_string_equal(units_bytes(999).text, "999 B");
  assert_string_equal(units_bytes(999.9e6).text, "1 GB");
  assert_string_equal(units_bytes(402653184).text, "403 MB");
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(test_rounding_carries_into_the_next_unit),
  };
  return cmocka_run_group_tests(tests, NULL, NULL);
}
