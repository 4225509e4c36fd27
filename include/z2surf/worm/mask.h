/* CF while line u is between two sites.
 *
 * At the fraction s of its way, an occupied plaquette of the link's ladder weighs t^(1 - s) and an
 * empty one t^s. Up to a constant that is the sum, over a hidden mask bit f, of t^(n XOR f) with a
 * fixed prior of f. So a pass draws the mask from its conditional distribution and XORs it into the
 * ladder; the cubes then flip by their usual rule, and the mask is XORed out again. Its random bits
 * are keyed by their place along the line, so every rank draws its own part without a message. */
#pragma once

#include "z2surf/cubes/kernel.h"
#include "z2surf/model/lines.h"

typedef struct Mask Mask;

Mask *mask_create(const Model *model, const Kernel *kernel);
void mask_destroy(Mask *mask);
int64_t mask_bytes(const Model *model);

/* Draws the mask for lines above level 0 and XORs it into this block, ghost copies included.
 * `purpose` is 0 or PURPOSE_WARM_UP. Both return the change of the block's area. */
int64_t mask_put_on(Mask *mask, Seed seed, int64_t step, int purpose, const Lines *lines,
                    Field *field);
int64_t mask_take_off(const Mask *mask, Field *field);
