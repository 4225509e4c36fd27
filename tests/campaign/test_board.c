#include "z2surf/campaign/board.h"

#include <math.h>

#include "z2surf/campaign/sizing.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

enum { MOST_RANKS = 64 };

static Settings cube(int extent, const char *override) {
  char text[128];
  int size =
      snprintf(text, sizeof text,
               "lattice = { extent = [%d, %d, %d]; beta = 0.7; }; run = { iterations = 9; };",
               extent, extent, extent);
  Settings settings;
  Error error;
  assert_true(
      settings_parse("a.cfg", text, (size_t)size, &override, !!override, &settings, &error));
  assert_true(settings_resolve(&settings, 1, &error));
  return settings;
}

/* A point's work is its volume. */
static Board board_of(Points *points, const int *extents, int count, int ranks, double bytes) {
  for (int i = 0; i < count; i++) {
    Settings settings = cube(extents[i], NULL);
    points_add(points, &settings);
  }
  Board board = board_make(points, ranks, bytes);
  for (int i = 0; i < count; i++) {
    Settings settings = cube(extents[i], NULL);
    board_enter(&board, i, &settings, pow(extents[i], 3), 0);
  }
  return board;
}

static void clear(Board *board, Points *points) {
  board_destroy(board);
  points_destroy(points);
}

static void a_team_is_as_large_as_its_plan_is_efficient(void **state) {
  (void)state;
  Settings tiny = cube(4, NULL), huge = cube(1024, NULL), prime = cube(2, NULL);
  assert_int_equal(sizing_best(&tiny, 1, 4096), 1);
  assert_int_equal(sizing_best(&prime, 1, 7), 1);
  assert_int_equal(sizing_best(&huge, 1, 64), 64);
  Settings patch = cube(64, "update.patch=4");
  assert_int_equal(sizing_best(&patch, 1, 64), 1);
  for (patch.replicas = 2; patch.replicas < 100; patch.replicas++)
    assert_int_equal(sizing_best(&patch, 1, 500), patch.replicas);
  patch.replicas = 6;
  assert_int_equal(sizing_best(&patch, 1, 5), 3);
}

static void a_team_has_whole_grids_and_enough_memory(void **state) {
  (void)state;
  Settings grid = cube(64, "job.grid=[1,2,3]");
  assert_int_equal(sizing_least(&grid, 20, INFINITY), 6);
  assert_int_equal(sizing_least(&grid, 5, INFINITY), 5);
  grid.replicas = 5;
  assert_int_equal(sizing_best(&grid, 6, 20), 18);

  Settings large = cube(1024, NULL); /* 403 MB of plaquettes */
  assert_int_equal(sizing_least(&large, 64, 1e9), 1);
  assert_in_range(sizing_least(&large, 64, 1e8), 5, 8);
  assert_int_equal(sizing_least(&large, 64, 1e3), 64);
  Settings patch = cube(1024, "update.patch=4");
  assert_in_range(sizing_least(&patch, 64, 1e8), 5, 8);
}

/* Plays the scan at the plans' own speeds. Returns its time, as a share of a perfect one's. */
static double play(const int *extents, int count, int ranks) {
  Points points = {0};
  Board board = board_of(&points, extents, count, ranks, INFINITY);
  double now = 0, work = 0, ends[MOST_RANKS] = {0}, last_work = INFINITY;
  for (;;) {
    int members[MOST_RANKS], point = NO_POINT, first = -1;
    while ((point = board_start(&board, members)) != NO_POINT) {
      const Entry *entry = &board.entries[point];
      Settings settings = cube(extents[point], NULL);
      assert_true(entry->work <= last_work);
      work += last_work = entry->work;
      for (int i = 0; i < entry->ranks; i++) {
        assert_true(ends[members[i]] <= now);
        ends[members[i]] = now + entry->work / sizing_speed(&settings, entry->ranks);
      }
    }
    for (int rank = 0; rank < ranks; rank++)
      if (board.point_of[rank] != NO_POINT && (first < 0 || ends[rank] < ends[first]))
        first = rank;
    if (first < 0)
      break;
    now = ends[first];
    board_finish(&board, board.point_of[first], POINT_COMPLETE);
  }
  assert_int_equal(board_count(&board, POINT_COMPLETE), count);
  clear(&board, &points);
  return now * ranks / work;
}

static void the_ranks_end_together(void **state) {
  (void)state;
  int extents[42];
  for (int i = 0; i < 42; i++)
    extents[i] = 32 << i % 6;
  double mean = 0;
  for (int ranks = 1; ranks <= MOST_RANKS; ranks++) {
    double time = play(extents, 42, ranks);
    assert_true(time < 2); /* seven equal points do not divide every number of ranks */
    mean += time / MOST_RANKS;
  }
  assert_true(mean < 1.3);
  assert_true(play(extents, 42, 2) < 1.1);
  assert_true(play((int[]){64, 128, 256, 512, 1024}, 5, 64) < 1.5);
}

static void a_point_waits_for_its_origin_and_for_its_memory(void **state) {
  (void)state;
  Points points = {0};
  Board board = board_of(&points, (int[]){4, 6, 1024, 8}, 4, 2, 3e8);
  points.list[3].origin = 0;
  board.entries[2].done = 1 - 1e-7;
  int members[2];
  assert_int_equal(board_start(&board, members), 1);
  assert_int_equal(board_start(&board, members), 0);
  board_finish(&board, 1, POINT_COMPLETE);
  assert_int_equal(board_start(&board, members), NO_POINT);
  board_finish(&board, 0, POINT_FAILED);
  assert_int_equal(board_start(&board, members), 2);
  board_finish(&board, 2, POINT_COMPLETE);
  assert_int_equal(board_start(&board, members), NO_POINT);
  clear(&board, &points);
}

static void only_a_long_point_that_would_gain_starts_anew(void **state) {
  (void)state;
  Points points = {0};
  Board board = board_of(&points, (int[]){512, 512, 4}, 3, 3, INFINITY);
  board.entries[2].work = board.entries[0].work;
  int members[3];
  for (int point = 0; point < 3; point++) {
    assert_int_equal(board_start(&board, members), point);
    board.entries[point].seconds_left = 1e4 * (1 + point);
  }
  assert_int_equal(board_outgrown(&board), NO_POINT);
  board_finish(&board, 1, POINT_COMPLETE);
  assert_int_equal(board_outgrown(&board), 0);
  board.entries[0].start_seconds = 1e3;
  assert_int_equal(board_outgrown(&board), NO_POINT);
  board.entries[0].start_seconds = 0;
  board.entries[0].seconds_left = 10;
  assert_int_equal(board_outgrown(&board), NO_POINT);
  clear(&board, &points);
}

int main(void) {
  const struct CMUnitTest tests[] = {
      cmocka_unit_test(a_team_is_as_large_as_its_plan_is_efficient),
      cmocka_unit_test(a_team_has_whole_grids_and_enough_memory),
      cmocka_unit_test(the_ranks_end_together),
      cmocka_unit_test(a_point_waits_for_its_origin_and_for_its_memory),
      cmocka_unit_test(only_a_long_point_that_would_gain_starts_anew)};
  return cmocka_run_group_tests(tests, NULL, NULL);
}
