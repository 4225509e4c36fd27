/* The plaquette field n on one block, one bit a plaquette. Nothing here communicates. */
#pragma once

#include "z2surf/lattice/block.h"

typedef struct {
  const Block *block;
  uint64_t *words; /* bits outside the block and its ghost layers stay zero */
} Field;

/* The empty surface. The block must outlive the field. */
Field field_create(const Block *block);
void field_destroy(Field *field);
int64_t field_bytes(const Block *block);

/* The occupied plaquettes that this block owns. */
int64_t field_area(const Field *field);

/* The bits of a cube's faces: for each of its axes the lower one, then the upper one. */
void field_cube_faces(const Block *block, const Orientation *orientation,
                      const int x[MAX_DIMENSION], int64_t faces[6]);

/* A plain walk over the sites that the block owns, for measurements. Here x goes by lattice
 * direction. The second returns false after the last site. */
bool field_first_site(const Field *field, int x[MAX_DIMENSION]);
bool field_next_site(const Field *field, int x[MAX_DIMENSION]);
int field_plaquette(const Field *field, int plane, const int x[MAX_DIMENSION]);
void field_toggle(Field *field, int plane, const int x[MAX_DIMENSION]);
