/* The plaquette field n on one block, one bit a plaquette. Nothing here communicates. */
#pragma once

#include "z2surf/block.h"

typedef struct {
  const Block *block;
  uint64_t *words; /* bits outside the block and its ghost layers stay zero */
} Field;

/* The empty surface. The block must outlive the field. */
Field field_create(const Block *block);
void field_destroy(Field *field);
int64_t field_bytes(const Block *block);
