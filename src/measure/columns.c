#include "z2surf/measure/columns.h"

#include <stdio.h>

static ColumnRange append_range(Columns *columns, int count) {
  ColumnRange range = {columns->count, count};
  columns->count += count;
  return range;
}

static FamilyColumns append_family(Columns *columns, const Family *family) {
  FamilyColumns own = {.vacuum = columns->count++};
  int smallest = MAX_EXTENT;
  for (int i = 0; i < family->across; i++) {
    int twin = family->twin[i], count = min_int(family->far[i], family->extent[i] / 2) + 1;
    own.axis[i] = twin < i ? own.axis[twin] : append_range(columns, count);
    own.slice[i] =
        twin < i ? own.slice[twin] : append_range(columns, family_is_cut(family) ? 0 : count);
    smallest = min_int(smallest, count);
  }
  own.diagonal = append_range(columns, smallest);
  return own;
}

Columns columns_make(const Model *model) {
  Columns columns = {.sectors = 1 << geometry_planes(&model->geometry),
                     .families = families_make(model)};
  columns.count = COLUMN_FIRST_SECTOR + columns.sectors;
  columns.interface = append_range(&columns, model->wrap ? 2 : 0);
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
  if (holds(columns->interface, column))
    (void)snprintf(name.text, sizeof name.text, "interface/%d", column - columns->interface.first);
  for (int f = 0; f < columns->families.count; f++)
    name_in_family(&columns->families.family[f], &columns->family[f], column, name.text,
                   sizeof name.text);
  return name;
}
