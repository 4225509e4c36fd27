#include "z2surf/campaign/board.h"

#include <math.h>
#include <stdlib.h>

#include "z2surf/base/memory.h"
#include "z2surf/campaign/sizing.h"

/* A new start costs a checkpoint, a summary and a load. It needs this gain in speed, and this much
 * time left, both in seconds and as a multiple of the last start. */
static const double LEAST_GAIN = 1.3, LEAST_SECONDS_LEFT = 60, LEAST_STARTS_LEFT = 20;

Board board_make(const Points *points, int ranks, double bytes_a_rank) {
  Board board = {points, allocate((size_t)points->count, sizeof(Entry)), ranks, bytes_a_rank,
                 allocate((size_t)ranks, sizeof(int))};
  for (int rank = 0; rank < ranks; rank++)
    board.point_of[rank] = NO_POINT;
  return board;
}

void board_enter(Board *board, int point, const Settings *complete, double work, double done) {
  board->entries[point] = (Entry){
      .settings = changes_make(&board->points->first, complete), .work = work, .done = done};
}

void board_destroy(Board *board) {
  for (int point = 0; point < board->points->count; point++)
    changes_destroy(&board->entries[point].settings);
  free(board->entries);
  free(board->point_of);
}

int board_count(const Board *board, PointState state) {
  int count = 0;
  for (int point = 0; point < board->points->count; point++)
    count += board->entries[point].state == state;
  return count;
}

int board_free_ranks(const Board *board) {
  int count = 0;
  for (int rank = 0; rank < board->ranks; rank++)
    count += board->point_of[rank] == NO_POINT;
  return count;
}

static double work_left(const Entry *entry) {
  return entry->work * (1 - entry->done);
}

/* A point that starts from another's surface must find the same one in any order. */
static bool is_ready(const Board *board, int point) {
  int origin = board->points->list[point].origin;
  return board->entries[point].state == POINT_WAITING &&
         (origin == NO_POINT || board->entries[origin].state == POINT_COMPLETE);
}

static int longest_that_may_fit(const Board *board, int free_ranks) {
  int longest = NO_POINT;
  for (int point = 0; point < board->points->count; point++)
    if (is_ready(board, point) && board->entries[point].least <= free_ranks &&
        (longest == NO_POINT ||
         work_left(&board->entries[point]) > work_left(&board->entries[longest])))
      longest = point;
  return longest;
}

/* With its share of all ranks it ends when the rest does. Its share of the free ones is more once
 * few points are left to wait for them. */
static int fair_ranks(const Board *board, int point, int free_ranks) {
  double ready = 0, running = 0, own = work_left(&board->entries[point]);
  for (int other = 0; other < board->points->count; other++) {
    const Entry *entry = &board->entries[other];
    ready += is_ready(board, other) ? work_left(entry) : 0;
    running += entry->state == POINT_RUNNING ? work_left(entry) : 0;
  }
  double share = fmax(round(board->ranks * own / (ready + running)), free_ranks * (own / ready));
  return (int)fmin(share, free_ranks);
}

/* Neighbours tend to share a node, so it takes an unbroken row if there is one. */
static void take_ranks(Board *board, int point, int count, int *members) {
  int row = 0, end = 0;
  for (; end < board->ranks && row < count; end++)
    row = board->point_of[end] == NO_POINT ? row + 1 : 0;
  for (int rank = row == count ? end - count : 0, taken = 0; taken < count; rank++)
    if (board->point_of[rank] == NO_POINT) {
      board->point_of[rank] = point;
      members[taken++] = rank;
    }
}

int board_start(Board *board, int *members) {
  int free_ranks = board_free_ranks(board);
  while (free_ranks > 0) {
    int point = longest_that_may_fit(board, free_ranks);
    if (point == NO_POINT)
      break;
    Entry *entry = &board->entries[point];
    Settings settings;
    changes_apply(&entry->settings, &board->points->first, &settings);
    if (entry->least == 0)
      entry->least = sizing_least(&settings, board->ranks, board->bytes_a_rank);
    if (entry->least > free_ranks)
      continue;
    entry->ranks = sizing_best(&settings, entry->least, fair_ranks(board, point, free_ranks));
    take_ranks(board, point, entry->ranks, members);
    entry->state = POINT_RUNNING;
    entry->leader = members[0];
    entry->start_seconds = entry->seconds_left = 0;
    entry->recalled = false;
    return point;
  }
  return NO_POINT;
}

void board_finish(Board *board, int point, PointState state) {
  for (int rank = 0; rank < board->ranks; rank++)
    if (board->point_of[rank] == point)
      board->point_of[rank] = NO_POINT;
  board->entries[point].state = state;
  if (state == POINT_COMPLETE)
    board->entries[point].done = 1;
}

static bool would_gain(const Board *board, const Entry *entry, int free_ranks) {
  Settings settings;
  changes_apply(&entry->settings, &board->points->first, &settings);
  int ranks = sizing_best(&settings, entry->least, entry->ranks + free_ranks);
  return sizing_speed(&settings, ranks) > LEAST_GAIN * sizing_speed(&settings, entry->ranks);
}

int board_outgrown(const Board *board) {
  int free_ranks = board_free_ranks(board), found = NO_POINT;
  double longest = LEAST_SECONDS_LEFT;
  for (int point = 0; free_ranks > 0 && point < board->points->count; point++) {
    const Entry *entry = &board->entries[point];
    if (entry->state == POINT_RUNNING && !entry->keeps_team &&
        entry->seconds_left > fmax(longest, LEAST_STARTS_LEFT * entry->start_seconds) &&
        would_gain(board, entry, free_ranks)) {
      longest = entry->seconds_left;
      found = point;
    }
  }
  return found;
}
