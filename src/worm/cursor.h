/* Where line u stands during its steps, and what each move would do from there. A cursor reads that
 * from the plane's table if it has one, and else from increments; both say the same. */
#pragma once

#include "move_table.h"

/* A move, as the step sees it. */
typedef struct {
  int64_t ladder;
  int64_t ratio;          /* the place of the weights' ratio, within the family */
  int64_t separation;     /* folded, before the move */
  double least;           /* 0, or infinity for a move out of the window */
  const void *site, *gap; /* for cursor_advance() */
} Proposal;

/* It stays in registers, so the increments lie elsewhere. */
typedef struct {
  bool tabulated; /* a constant in each variant of the loop */
  int moves;
  MoveTable table;
  uint64_t site, gap; /* their numbers in the table; above TABLE_BITS, the change of the sector */
  Increments *increments;
  Position at;
} Cursor;

SPECIALISED Cursor cursor_start(const Plane *plane, const Lines *lines, bool tabulated, int moves,
                                Increments *increments) {
  Cursor cursor = {.tabulated = tabulated, .moves = moves, .increments = increments};
  if (!tabulated) {
    cursor.at = increments_start(increments, plane, moves / 2, lines);
    return cursor;
  }
  cursor.table = *plane->table;
  for (int i = 0; i < 2; i++) {
    int mu = plane->direction[i], extent = plane->family->extent[i];
    cursor.site = cursor.site * (unsigned)extent + (unsigned)lines->u[mu];
    cursor.gap =
        cursor.gap * (unsigned)extent + (unsigned)wrap(lines->u[mu] - lines->v[mu], extent);
  }
  return cursor;
}

SPECIALISED bool cursor_in_vacuum(const Cursor *cursor) {
  return cursor->tabulated ? cursor->gap == 0 : cursor->at.separation == 0;
}

SPECIALISED Proposal cursor_propose(const Cursor *cursor, size_t index) {
  if (!cursor->tabulated) {
    const Move *move = &cursor->increments->moves[index];
    int64_t separation = cursor->at.separation;
    return (Proposal){cursor->at.site + move->ladder,
                      cursor->moves * separation + move->slot,
                      separation,
                      move->least,
                      move,
                      NULL};
  }
  const SiteMove *site = &cursor->table.site[0][index];
  const GapMove *gap = &cursor->table.gap[0][index];
  __asm__("" : "+r"(site), "+r"(gap)); /* these sums need not wait for the last step */
  site += TABLE_MOVES * (size_t)(uint16_t)cursor->site;
  gap += TABLE_MOVES * cursor->gap;
  return (Proposal){site->ladder, gap->ratio, gap->separation, 0, site, gap};
}

/* `taken` is all ones, or 0 for a move that is not made. */
SPECIALISED void cursor_advance(Cursor *cursor, const Proposal *proposal, uint64_t taken) {
  if (cursor->tabulated) {
    cursor->site ^= ((const SiteMove *)proposal->site)->change & taken;
    cursor->gap ^= ((const GapMove *)proposal->gap)->change & taken;
    return;
  }
  const Move *move = proposal->site;
  cursor->at.site += move->site & (int64_t)taken;
  cursor->at.separation += move->separation & (int64_t)taken;
  cursor->at.room += move->room & taken;
  /* Keeps the compiler from doing these sums in a vector register, which is slow to read. */
  __asm__("" : "+r"(cursor->at.separation));
}

/* Whether the last move reached the vacuum, or left the increments out of date. */
SPECIALISED bool cursor_must_pause(const Cursor *cursor) {
  return cursor->tabulated ? cursor->gap == 0 : (~cursor->at.room & ROOM_ALL) != 0;
}

/* After a pause. Any move that changes the sector has caused one. */
SPECIALISED void cursor_renew(Cursor *cursor, const Plane *plane, size_t last_move, Lines *lines) {
  if (cursor->tabulated || !cursor_must_pause(cursor))
    return;
  Position at = cursor->at;
  lines->sector ^= cursor->increments->moves[last_move].wrapping;
  increments_update(cursor->increments, plane, (int)last_move / 2, &at);
  cursor->at = at;
}

SPECIALISED void cursor_finish(const Cursor *cursor, const Plane *plane, Lines *lines) {
  if (cursor->tabulated) {
    lines->u[plane->direction[0]] = (uint16_t)cursor->site / plane->family->extent[1];
    lines->u[plane->direction[1]] = (uint16_t)cursor->site % plane->family->extent[1];
    lines->sector ^= (unsigned)(cursor->site >> TABLE_BITS);
    return;
  }
  for (int i = 0; 2 * i < cursor->moves; i++)
    lines->u[plane->direction[i]] = increments_x(cursor->increments, plane, i, cursor->at);
}
