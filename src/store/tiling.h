/* Cuts a dataset of numbers into contiguous tiles of at most HDF_BUFFER_WORDS. */
#pragma once

#include "hdf.h"

/* A tile is one entry deep before `axis`, up to `depth` entries along it, and whole after it. */
typedef struct {
  Dataset dataset;
  int axis;
  int64_t depth, tiles_along, count;
  int64_t entry; /* the words of one entry along the axis */
} Tiling;

Tiling tiling_make(Dataset dataset);
Part tile_at(const Tiling *tiling, int64_t index);
