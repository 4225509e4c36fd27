#include "tiling.h"

#include <string.h>

#include "z2surf/base/minmax.h"

Tiling tiling_make(Dataset dataset) {
  Tiling tiling = {.dataset = dataset, .axis = dataset.rank - 1, .entry = 1};
  while (tiling.axis > 0 && tiling.entry * dataset.shape[tiling.axis] <= HDF_BUFFER_WORDS)
    tiling.entry *= dataset.shape[tiling.axis--];
  if (tiling.entry == 0)
    return tiling;
  int64_t length = dataset.shape[tiling.axis];
  tiling.depth = min_int64(HDF_BUFFER_WORDS / tiling.entry, length);
  tiling.count = tiling.tiles_along = (length + tiling.depth - 1) / tiling.depth;
  for (int axis = 0; axis < tiling.axis; axis++)
    tiling.count *= dataset.shape[axis];
  return tiling;
}

Part tile_at(const Tiling *tiling, int64_t index) {
  const int64_t *shape = tiling->dataset.shape;
  Part part = {0};
  memcpy(part.count, shape, sizeof part.count);
  part.offset[tiling->axis] = index % tiling->tiles_along * tiling->depth;
  int64_t left = shape[tiling->axis] - part.offset[tiling->axis];
  part.count[tiling->axis] = min_int64(left, tiling->depth);
  index /= tiling->tiles_along;
  for (int axis = tiling->axis - 1; axis >= 0; axis--) {
    part.offset[axis] = index % shape[axis];
    part.count[axis] = 1;
    index /= shape[axis];
  }
  return part;
}
