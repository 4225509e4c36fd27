#include "z2surf/bins/line_blocks.h"

ColumnName ray_name(const Family *family, Ray ray, int axis) {
  int lines = family->direction, mu = family_across(family, lines, family->twin[axis]);
  if (ray == RAY_VACUUM || ray == RAY_DIAGONAL)
    return column_name("lines%d/%s", lines, ray == RAY_VACUUM ? "vacuum" : "G_diagonal");
  return column_name("lines%d/%s%d", lines, ray == RAY_AXIS ? "G_axis" : "C", mu);
}

int ray_length(const Family *family, Ray ray, int axis) {
  if (ray == RAY_VACUUM)
    return 1;
  if (ray == RAY_SLICES && family_is_cut(family))
    return 0;
  int last = MAX_EXTENT;
  for (int i = 0; i < family->across; i++)
    if (i == axis || ray == RAY_DIAGONAL)
      last = min_int(last, min_int(family->far[i], family->extent[i] / 2));
  return last + 1;
}
