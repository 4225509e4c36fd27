#include "z2surf/campaign/range.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

static void values_are_exact(void **state) {
  (void)state;
  static const struct {
    const char *text, *first, *last;
    int count;
  } cases[] = {{"8:10", "8", "10", 3},
               {"0:0", "0", "0", 1},
               {"007:9", "7", "9", 3},
               {".5:2", "0.5", "1.5", 2},
               {"0.1:0.3:0.1", "0.1", "0.3", 3},
               {"0.27:0.299:0.01", "0.27", "0.29", 3},
               {"0.7606:0.7614:0.0004", "0.7606", "0.7614", 3},
               {"0.75:0.76:0.005", "0.750", "0.760", 3},
               {"1e3:3e3:1E+3", "1000", "3000", 3},
               {"1e-3:2.5e-3:5e-4", "0.0010", "0.0025", 4},
               {"1:100", "1", "100", 100},
               {"18446744073709551614:18446744073709551615", "18446744073709551614",
                "18446744073709551615", 2},
               {"0.70000000000000001:0.70000000000000003:1e-17", "0.70000000000000001",
                "0.70000000000000003", 3}};
  for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
    ValueRange range;
    Error error;
    assert_true(range_is_meant(cases[i].text));
    assert_true(range_parse(cases[i].text, 100, &range, &error));
    assert_int_equal(range.count, cases[i].count);
    assert_string_equal(range_value(&range, 0).text, cases[i].first);
    assert_string_equal(range_value(&range, range.count - 1).text, cases[i].last);
  }
}

static void other_words_are_no_range(void **state) {
  (void)state;
  static const char *const words[] = {"",     "4",    "4:",   ":4",    "1:2:3:4", "a:b",
                                      "1.:2", "-1:2", "1e:2", "1e+:2", "1,5:2",   "1.2.3:4"};
  for (size_t i = 0; i < sizeof words / sizeof *words; i++)
    assert_false(range_is_meant(words[i]));
}

static void endless_and_empty_ranges_are_refused(void **state) {
  (void)state;
  static const char *const texts[] = {"6:4",
                                      "4:6:0",
                                      "0:100",
                                      "0:1:1e-30",
                                      "0:1e35",
                                      "1:2:1e-99999999999999999999",
                                      "1e99999999999999999999:2",
                                      "340282366920938463463374607431768211457:3"};
  for (size_t i = 0; i < sizeof texts / sizeof *texts; i++) {
    ValueRange range;
    Error error;
    assert_true(range_is_meant(texts[i]));
    assert_false(range_parse(texts[i], 100, &range, &error));
    assert_int_equal(error.status, STATUS_USAGE);
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(values_are_exact),
                                     cmocka_unit_test(other_words_are_no_range),
                                     cmocka_unit_test(endless_and_empty_ranges_are_refused)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
