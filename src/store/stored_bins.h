/* A checkpoint's bins on their way to the analysis. Local. */
#pragma once

#include "manifest.h"
#include "z2surf/bins/merger.h"

/* With the open bins in place, and ready for segments_read(). */
Merger *stored_bins_begin(HdfFile *file, const Manifest *manifest, int64_t discard);
