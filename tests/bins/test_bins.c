#include "z2surf/bins/merger.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "../seeded.h"

static Calendar calendar_of(int64_t bin, Binning binning) {
  return (Calendar){.iteration = 3, .thermalization = 7, .bin = bin, .binning = binning};
}

static void growing_bins_tile_the_run(void **state) {
  (void)state;
  for (int64_t first = 1; first <= 5; first += 4) {
    Calendar calendar = calendar_of(first, BINNING_GROWING);
    int64_t start = 0, length = first;
    for (int64_t number = 0; start < INT64_C(1) << 50; number++, start += length) {
      if (start == GROWING_BINS * length)
        length *= 2;
      assert_int_equal(calendar_bin_start(&calendar, number), start);
      assert_int_equal(calendar_bin_length(&calendar, number), length);
      assert_int_equal(calendar_bins_in(&calendar, start), number);
      assert_int_equal(calendar_bins_in(&calendar, start + length - 1), number);
      assert_int_equal(calendar_bin_end(&calendar, 3 * (7 + start) + 1), 3 * (7 + start + length));
    }
  }
}

static void reviews_come_at_the_ends_of_bins(void **state) {
  (void)state;
  for (Binning binning = BINNING_FIXED; binning <= BINNING_GROWING; binning++) {
    Calendar calendar = calendar_of(3, binning);
    assert_int_equal(calendar_review(&calendar, -5), 3 * 64);
    for (int64_t at = calendar_review(&calendar, 0), next = 0; at < INT64_C(1) << 50; at = next) {
      next = calendar_review(&calendar, at + 1);
      assert_int_equal(calendar_review(&calendar, at), at);
      assert_in_range(next, at + at / 16, at + at / 8);
      assert_int_equal(calendar_bin_start(&calendar, calendar_bins_in(&calendar, at)), at);
    }
  }
}

enum { ROUNDS, AREA, COLUMNS };

/* Stores a replica in which iteration i has the area i, but for the bins from `lost` on, of which
 * it skips a hundred. */
static void fill(Merger *merger, Table table, const Calendar *calendar, int replica,
                 int64_t iterations, int64_t lost) {
  double row[COLUMNS] = {0};
  for (int64_t i = 0; i < iterations; i++) {
    row[ROUNDS] += (double)calendar->iteration;
    row[AREA] += (double)i;
    int64_t number = calendar_bins_in(calendar, i);
    if (calendar_bins_in(calendar, i + 1) == number)
      continue;
    if (number < lost || number >= lost + 100)
      merger_add(merger, table, replica, number, row);
    row[ROUNDS] = row[AREA] = 0;
  }
  merger_update(merger, table, replica, iterations, row, NULL);
}

static void expect_sums(const Series *series, const Calendar *calendar, int replica, int64_t lost) {
  const ReplicaSeries *own = &series->replicas[replica];
  int64_t found = 0;
  for (int64_t start = 0; start < own->iterations; start += series->bin) {
    double sum = 0, count = 0;
    for (int64_t i = start; i < start + series->bin && i < own->iterations; i++) {
      int64_t number = calendar_bins_in(calendar, i);
      bool open = number == calendar_bins_in(calendar, own->iterations);
      bool kept = i >= series->discarded && (open || number < lost || number >= lost + 100);
      sum += kept ? (double)i : 0;
      count += kept;
    }
    if (count > 0) {
      assert_true(found < own->bin_count);
      assert_true(own->bins[found++ * COLUMNS + AREA] == sum);
    }
  }
  assert_int_equal(found, own->bin_count);
}

static void merged_bins_are_sums_over_equal_stretches(void **state) {
  (void)state;
  Seeded random = {0};
  for (int trial = 0; trial < 120; trial++) {
    Table table = trial < 60 ? TABLE_FINE : TABLE_COARSE;
    Layout layout = {0};
    layout_add(&layout, (ColumnBlock){column_name("%s", table_rounds(table)), .table = table});
    layout_add(&layout, (ColumnBlock){.name = {"area"}, .table = table});
    Calendar fine = calendar_of(1 + seeded_below(&random, 3), (Binning)(trial % 4 > 0));
    Calendar calendar = calendar_of_table(&fine, table);
    int64_t discard = trial % 3 ? seeded_below(&random, 6000) : 0,
            lost = seeded_below(&random, 6000) >> calendar.coarse_bits;
    int64_t longest = 1 + seeded_below(&random, 40000);
    Merger *merger = merger_create(&layout, &fine, 1, discard);
    merger_grow(merger, 2);
    fill(merger, table, &calendar, 0, seeded_below(&random, (int)longest), lost);
    fill(merger, table, &calendar, 1, longest, lost);
    Measured both[2];
    both[0] = merger_snapshot(merger);
    both[1] = merger_finish(merger);
    for (Measured *measured = both; measured < both + 2; measured++) {
      const Series *series = &measured->series[table];
      assert_in_range(series->discarded, discard,
                      discard +
                          calendar_bin_length(&calendar, calendar_bins_in(&calendar, discard)) - 1);
      if (calendar.binning == BINNING_GROWING)
        assert_in_range(series->replicas[1].bin_count, 0, GROWING_BINS >> calendar.coarse_bits);
      for (int replica = 0; replica < 2; replica++)
        expect_sums(series, &calendar, replica, lost);
      measured_destroy(measured);
    }
  }
}

static void a_coarse_bin_is_sixteen_fine_ones(void **state) {
  (void)state;
  for (Binning binning = BINNING_FIXED; binning <= BINNING_GROWING; binning++) {
    Calendar fine = calendar_of(3, binning), coarse = calendar_of_table(&fine, TABLE_COARSE);
    for (int64_t number = 0; number < 1000; number++) {
      int64_t start = calendar_bin_start(&fine, 16 * number);
      assert_int_equal(calendar_bin_start(&coarse, number), start);
      assert_int_equal(calendar_bins_in(&coarse, start), number);
      assert_int_equal(calendar_bin_length(&coarse, number),
                       calendar_bin_start(&fine, 16 * number + 16) - start);
    }
  }
}

int main(void) {
  const struct CMUnitTest tests[] = {cmocka_unit_test(growing_bins_tile_the_run),
                                     cmocka_unit_test(a_coarse_bin_is_sixteen_fine_ones),
                                     cmocka_unit_test(reviews_come_at_the_ends_of_bins),
                                     cmocka_unit_test(merged_bins_are_sums_over_equal_stretches)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
