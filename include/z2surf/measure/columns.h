/* The columns of a series. A row holds sums over one bin, so every observable is a function of
 * ratios of column sums, and bins of different length or from different replicas can be added. */
#pragma once

#include "z2surf/model/lines.h"

enum {
#define COLUMN(constant, name) COLUMN_##constant,
#include "z2surf/measure/observables.def"

  /* Then one column a sector: its share of the vacuum visits. They add up to COLUMN_VACUUM. The
   * cluster update spreads each visit evenly over the sectors that its bonds allow. */
  COLUMN_FIRST_SECTOR
};

/* Consecutive columns, by distance from 0 up. With the replica's log_scale of a column,
 *
 *   G or C = exp(log_scale) * column / (the family's vacuum column),
 *
 * already averaged over equivalent separations. log_scale keeps the stored numbers in range; it
 * differs between replicas that learnt their own weight, and is 0 for all other columns. */
typedef struct {
  int first, count;
} ColumnRange;

typedef struct {
  int vacuum; /* visits with u = v and the pair along a direction of this family */
  /* By axis of the family. Equivalent axes are averaged, and share their ranges. */
  ColumnRange axis[MAX_ACROSS]; /* G(x) on the axis, x = 0 ... extent / 2, or the reach */
  ColumnRange
      slice[MAX_ACROSS]; /* C(y) along the axis likewise; none if the reach cuts the plane */
  ColumnRange diagonal;  /* G(x, x) or G(x, x, x), as far as on every axis */
} FamilyColumns;

typedef struct {
  int count;
  int sectors; /* 8 or 64 */
  /* With weight.wrap, the visits of lines along direction 0 to the vacuum with nothing wrapped, and
   * with only that plane wrapped. The second has a log_scale. */
  ColumnRange interface;
  Families families;
  FamilyColumns family[MAX_DIMENSION];
} Columns;

Columns columns_make(const Model *model);

/* The stored name of a column: "vacuum", "sector_5", "lines0/vacuum", "lines0/G_axis1/7",
 * "lines0/G_diagonal/7", "lines0/C1/7" or "interface/1". The digits in a path are lattice
 * directions: the family's, and the lowest of the equivalent axes. */
typedef struct {
  char text[32];
} ColumnName;
ColumnName columns_name(const Columns *columns, int column);
