/* Members that several results have in common. */
#pragma once

#include "z2surf/estimators/correlators.h"
#include "z2surf/estimators/stencil.h"
#include "z2surf/results/result.h"

/* A result that follows from the occupied fraction in the vacuum. */
void compute_from_vacuum_area(Evidence *evidence, Finding *finding);

/* The distances 0 ... L / 2 along a place's axis, and the steps between them. */
int count_distances(const Model *model, const Place *place);
int count_steps(const Model *model, const Place *place);

/* Of an entry that rests on its own distance, or on the next too. */
int distance_at(const Model *model, int index);
int distance_beyond(const Model *model, int index);

/* Obstacles. The second also refuses distance 0. */
const char *needs_whole_plane(const Analysis *analysis, int index);
const char *needs_distance(const Analysis *analysis, int index);
const char *needs_plateau(const Analysis *analysis, int index);
const char *needs_sector_changes(const Model *model);
bool has_sectors(const Model *model);

/* Whether stations cover an entry of a result of the first axis: the distances of its stencil, or
 * the rows of its drop, or a plateau. */
bool covers_stencil(const Analysis *analysis, const Stations *stations, int index);
bool covers_rows(const Analysis *analysis, const Stations *stations, int index);
bool covers_plateau(const Analysis *analysis, const Stations *stations, int index);

/* " (lines along 2, axis 0)", or nothing at the first place. */
Label place_remark(const Place *place);

/* For E0 and v0, whose detail is the Plateau. `shift` is the relative one by excited states. */
void keep_plateau(Evidence *evidence, Finding *finding);
const char *limit_of_plateau(const Finding *finding, double shift, double relative_error);
bool is_shown_if_uncut(const Model *model, const Place *place, int index);

/* For the potential and its differences, whose detail is each entry's spoilers. */
void compute_stencils(Evidence *evidence, Finding *finding, int first, Stencil (*stencil)(int r));
json_t *describe_spoilers(const Analysis *analysis, const Finding *finding, int index);
Label remark_spoilers(const Finding *finding, int index);
bool is_shown_for_long_lines(const Model *model, const Place *place, int index);
#define STENCIL_MEMBERS                                                                            \
  .scope = SCOPE_AXIS, .index_key = "r", .derived = true, .is_covered = covers_stencil,            \
  .describe = describe_spoilers, .is_shown = is_shown_for_long_lines, .remark = remark_spoilers,   \
  .footnote = "L0: spoilt by the finite length of the lines; L: by the lattice's width"
