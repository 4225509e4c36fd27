#include "z2surf/measure/columns.h"

#include <stdio.h>

static ColumnRange append_range(Columns *columns, int extent) {
  ColumnRange range = {columns->count, extent / 2 + 1};
  columns->count += range.count;
  return range;
}

static FamilyColumns append_family(Columns *columns, const Family *family) {
  FamilyColumns own = {.vacuum = columns->count++};
  int smallest = family->extent[0];
  for (int i = 0; i < family->across; i++) {
    int twin = 0;
    while (family->extent[twin] != family->extent[i])
      twin++;
    own.axis[i] = twin < i ? own.axis[twin] : append_range(columns, family->extent[i]);
    own.slice[i] = twin < i ? own.slice[twin] : append_range(columns, family->extent[i]);
    smallest = min_int(smallest, family->extent[i]);
  }
  own.diagonal = append_range(columns, smallest);
  return own;
}

Columns columns_make(const Model *model) {
  Columns columns = {.sectors = 1 << geometry_planes(&model->geometry),
                     .families = families_make(model)};
  columns.count = COLUMN_FIRST_SECTOR + columns.sectors;
  for (int f = 0; f < columns.families.count; f++)
    columns.family[f] = append_family(&columns, &columns.families.family[f]);
  return columns;
}

static bool holds(ColumnRange range, int column) {
  return column >= range.first && column < range.first + range.count;
}

static void name_in_family(const Family *family, const FamilyColumns *own, int column, char *name,
                           size_t size) {
  int lines = family->direction;
  if (column == own->vacuum)
    (void)snprintf(name, size, "lines%d/vacuum", lines);
  if (holds(own->diagonal, column))
    (void)snprintf(name, size, "lines%d/G_diagonal/%d", lines, column - own->diagonal.first);
  /* Downwards, so that the lowest of equivalent axes gives the name. */
  for (int i = family->across - 1; i >= 0; i--) {
    int mu = family_across(family, lines, i);
    if (holds(own->axis[i], column))
      (void)snprintf(name, size, "lines%d/G_axis%d/%d", lines, mu, column - own->axis[i].first);
    if (holds(own->slice[i], column))
      (void)snprintf(name, size, "lines%d/C%d/%d", lines, mu, column - own->slice[i].first);
  }
}

ColumnName columns_name(const Columns *columns, int column) {
  static const ColumnName fixed[COLUMN_FIRST_SECTOR] = {
#define COLUMN(constant, name) {name},
#include "z2surf/measure/observables.def"
  };
  if (column < COLUMN_FIRST_SECTOR)
    return fixed[column];
  ColumnName name = {""};
  if (column < COLUMN_FIRST_SECTOR + columns->sectors)
    (void)snprintf(name.text, sizeof name.text, "sector_%d", column - COLUMN_FIRST_SECTOR);
  for (int f = 0; f < columns->families.count; f++)
    name_in_family(&columns->families.family[f], &columns->family[f], column, name.text,
                   sizeof name.text);
  return name;
}
