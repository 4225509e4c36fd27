/* One surface, a bit a plaquette: the field of the worm, of CF and of the cluster update. */
#pragma once

#include "z2surf/surface/state.h"

/* With it, a state's field is a Field. */
extern const FieldFormat surface_format;

Block surface_block(const Model *model, const Grid *grid, int rank);

/* Whether the field's boundary is exactly the lines, and it has their wrapping numbers. Collective,
 * like a format's is_consistent(). */
bool surface_has_boundary(const Field *field, const Lines *lines, MPI_Comm comm);

/* Makes a vacuum of a field whose boundary is `lines`, by bringing u to v, and returns its sector.
 * Of the wrapping numbers only those of the `planes` may stay. Local, and ghost layers are left
 * stale. */
unsigned surface_close_lines(Field *field, Lines lines, unsigned planes);
