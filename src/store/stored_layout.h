/* The layout in a checkpoint: the names of the columns, and what they mean. Readers in other
 * languages need no list of their own; docs/files.md describes it for them. */
#pragma once

#include "manifest.h"

void stored_layout_write(HdfFile *file, const Manifest *manifest);

/* Finds the stored columns in the manifest's schema. A block whose stored shape is another one is
 * a later program's. Formats before 3 store no shapes, and have those of today. */
void stored_layout_read(HdfFile *file, Manifest *manifest);
