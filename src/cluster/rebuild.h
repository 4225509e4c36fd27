/* The surface between cubes of unlike sign. */
#pragma once

#include "z2surf/lattice/halo.h"

/* `signs` is laid out as a plane of the field. Bit a of `twist` adds the sheet at the lattice's
 * boundary across axis a. All ranks of the halo must call it. */
void rebuild_surface(const uint64_t *signs, unsigned twist, Halo *halo, Field *field);
