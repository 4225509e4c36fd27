#include "z2surf/bins/merger.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

/* One replica. Row i covers the iterations from slots[i] * width on. */
typedef struct {
  int64_t iterations, width, count, capacity;
  int64_t *slots;
  double *rows, *open_bin, *log_scale;
} Pile;

/* One table. */
typedef struct {
  int columns;
  bool *absent;
  Calendar calendar;
  int64_t first; /* the number of the first bin that is kept */
  Pile *piles;
} Shelf;

struct Merger {
  Layout layout;
  int replicas;
  Shelf shelves[TABLE_COUNT];
};

static void *copy_with_room(const void *items, int64_t count, int64_t room, size_t size) {
  void *copy = allocate((size_t)(count + room), size);
  return count > 0 ? memcpy(copy, items, (size_t)count * size) : copy;
}

static void *copy_of(const void *items, int64_t count, size_t size) {
  return copy_with_room(items, count, 0, size);
}

Merger *merger_create(const Layout *layout, const Calendar *calendar, int replicas,
                      int64_t discard) {
  Merger *merger = allocate(1, sizeof *merger);
  merger->layout = *layout;
  for (Table table = 0; table < TABLE_COUNT; table++) {
    Calendar own = calendar_of_table(calendar, table);
    merger->shelves[table] =
        (Shelf){.columns = layout->columns[table],
                .calendar = own,
                .first = discard > 0 ? calendar_bins_in(&own, discard - 1) + 1 : 0};
  }
  merger_grow(merger, replicas);
  return merger;
}

void merger_set_absent(Merger *merger, Table table, bool *absent) {
  merger->shelves[table].absent = absent;
}

void merger_grow(Merger *merger, int replicas) {
  for (Shelf *shelf = merger->shelves; shelf < merger->shelves + TABLE_COUNT; shelf++) {
    shelf->piles = reallocate(shelf->piles, (size_t)replicas, sizeof(Pile));
    for (int r = merger->replicas; r < replicas; r++)
      shelf->piles[r] = (Pile){.width = calendar_bin_length(&shelf->calendar, 0),
                               .open_bin = allocate((size_t)shelf->columns, sizeof(double)),
                               .log_scale = allocate((size_t)shelf->columns, sizeof(double))};
  }
  merger->replicas = replicas;
}

void merger_destroy(Merger *merger) {
  if (!merger)
    return;
  for (Shelf *shelf = merger->shelves; shelf < merger->shelves + TABLE_COUNT; shelf++) {
    for (Pile *pile = shelf->piles; pile < shelf->piles + merger->replicas; pile++) {
      free(pile->slots);
      free(pile->rows);
      free(pile->open_bin);
      free(pile->log_scale);
    }
    free(shelf->piles);
    free(shelf->absent);
  }
  free(merger);
}

/* Adds a row to the last if that has its slot, or else puts it after. There must be room. */
static void stack(Pile *pile, int columns, int64_t slot, const double *row) {
  double *next = pile->rows + pile->count * columns;
  if (pile->count > 0 && pile->slots[pile->count - 1] == slot) {
    for (int column = 0; column < columns; column++)
      next[column - columns] += row[column];
  } else {
    memmove(next, row, (size_t)columns * sizeof *row);
    pile->slots[pile->count++] = slot;
  }
}

static void widen(Pile *pile, int columns, int64_t width) {
  for (; pile->width < width; pile->width *= 2) {
    int64_t count = pile->count;
    pile->count = 0;
    for (int64_t i = 0; i < count; i++)
      stack(pile, columns, pile->slots[i] / 2, pile->rows + i * columns);
  }
}

void merger_add(Merger *merger, Table table, int replica, int64_t number, const double *row) {
  const Shelf *shelf = &merger->shelves[table];
  Pile *pile = &shelf->piles[replica];
  int columns = shelf->columns;
  widen(pile, columns, calendar_bin_length(&shelf->calendar, number));
  if (number < shelf->first)
    return;
  if (pile->count == pile->capacity) {
    pile->capacity = (int64_t)(MERGER_GROWTH * (double)pile->capacity) + 4;
    pile->slots = reallocate(pile->slots, (size_t)pile->capacity, sizeof *pile->slots);
    pile->rows = reallocate(pile->rows, (size_t)pile->capacity, (size_t)columns * sizeof *row);
  }
  stack(pile, columns, calendar_bin_start(&shelf->calendar, number) / pile->width, row);
  for (int column = 0; shelf->absent && column < columns; column++)
    if (shelf->absent[column])
      pile->rows[(pile->count - 1) * columns + column] = 0;
}

void merger_update(Merger *merger, Table table, int replica, int64_t iterations,
                   const double *open_bin, const double *log_scale) {
  const Shelf *shelf = &merger->shelves[table];
  Pile *pile = &shelf->piles[replica];
  pile->iterations = iterations;
  memcpy(pile->open_bin, open_bin, (size_t)shelf->columns * sizeof(double));
  if (log_scale)
    memcpy(pile->log_scale, log_scale, (size_t)shelf->columns * sizeof(double));
}

static Series empty_shelf(Merger *merger, Table table) {
  Shelf *shelf = &merger->shelves[table];
  const Calendar *calendar = &shelf->calendar;
  const ColumnBlock *rounds = layout_find(&merger->layout, table_rounds(table));
  Series series = {.columns = shelf->columns,
                   .replica_count = merger->replicas,
                   .replicas = allocate((size_t)merger->replicas, sizeof(ReplicaSeries)),
                   .absent = shelf->absent,
                   .iteration = calendar->iteration,
                   .discarded = calendar_bin_start(calendar, shelf->first)};
  for (int r = 0; r < merger->replicas; r++) {
    const Pile *pile = &shelf->piles[r];
    if (rounds && pile->open_bin[rounds->first] > 0)
      merger_add(merger, table, r, calendar_bins_in(calendar, pile->iterations), pile->open_bin);
    series.bin = max_int64(series.bin, pile->width);
  }
  for (int r = 0; r < merger->replicas; r++) {
    Pile *pile = &shelf->piles[r];
    widen(pile, shelf->columns, series.bin);
    series.replicas[r] =
        (ReplicaSeries){pile->iterations, pile->count, pile->rows, pile->log_scale};
    pile->rows = pile->log_scale = NULL;
  }
  shelf->absent = NULL;
  return series;
}

Measured merger_finish(Merger *merger) {
  Measured measured = {.layout = merger->layout};
  for (Table table = 0; table < TABLE_COUNT; table++)
    measured.series[table] = empty_shelf(merger, table);
  merger_destroy(merger);
  return measured;
}

Measured merger_snapshot(const Merger *merger) {
  Merger *copy = copy_of(merger, 1, sizeof *merger);
  for (Shelf *shelf = copy->shelves; shelf < copy->shelves + TABLE_COUNT; shelf++) {
    int columns = shelf->columns;
    shelf->absent = shelf->absent ? copy_of(shelf->absent, columns, sizeof(bool)) : NULL;
    shelf->piles = copy_of(shelf->piles, merger->replicas, sizeof(Pile));
    for (Pile *pile = shelf->piles; pile < shelf->piles + merger->replicas; pile++) {
      pile->capacity = pile->count + 1; /* for the open bin */
      pile->slots = copy_with_room(pile->slots, pile->count, 1, sizeof *pile->slots);
      pile->rows = copy_with_room(pile->rows, pile->count * columns, columns, sizeof(double));
      pile->open_bin = copy_of(pile->open_bin, columns, sizeof(double));
      pile->log_scale = copy_of(pile->log_scale, columns, sizeof(double));
    }
  }
  return merger_finish(copy);
}
