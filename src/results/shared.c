#include "shared.h"

#include <math.h>
#include <string.h>

#include "z2surf/base/memory.h"
#include "z2surf/estimators/network.h"

void compute_from_vacuum_area(Evidence *evidence, Finding *finding) {
  if (model_is_snake(evidence->model))
    *finding->entries =
        result_rescaled(finding->result, evidence->model, network_vacuum_area(evidence));
  else
    result_from_block(evidence, finding);
  double offset, slope;
  result_rescale(finding->result, evidence->model, &offset, &slope);
  /* At very small beta no cube may ever flip. One would have six faces for one bin at most. */
  if (finding->entries->known && finding->entries->error == 0)
    finding->entries->error = 6 * fabs(slope) /
                              ((double)geometry_plaquettes(&evidence->model->geometry) *
                               (double)evidence->samples[TABLE_FINE].ensemble.bins);
}

int count_steps(const Model *model, const Place *place) {
  (void)model;
  return place->family.extent[place->axis] / 2;
}

int count_distances(const Model *model, const Place *place) {
  return count_steps(model, place) + 1;
}

int distance_at(const Model *model, int index) {
  (void)model;
  return index;
}

int distance_beyond(const Model *model, int index) {
  return distance_at(model, index) + 1;
}

const char *needs_whole_plane(const Analysis *analysis, int index) {
  (void)index;
  Place place = place_first(&analysis->model);
  return family_is_cut(&place.family) ? "it needs the whole plane, and weight.reach leaves only G, "
                                        "the potential and the force"
                                      : NULL;
}

const char *needs_distance(const Analysis *analysis, int index) {
  (void)analysis;
  return index == 0 ? "at distance 0 there is nothing to measure" : NULL;
}

const char *needs_plateau(const Analysis *analysis, int index) {
  const Model *model = &analysis->model;
  const char *obstacle = needs_whole_plane(analysis, index);
  if (obstacle || !analysis->automatic_plateau)
    return obstacle;
  if (has_no_string(model))
    return "there is no string at this beta, which is not below 0.7614";
  return model->geometry.extent[1] / 2 < FEWEST_DROPS ? "the lattice is too narrow for a plateau"
                                                      : NULL;
}

bool has_sectors(const Model *model) {
  return !model_is_snake(model);
}

const char *needs_sector_changes(const Model *model) {
  if (!has_sectors(model))
    return model->geometry.dimension == 3
               ? "the snake never changes its wrapping sector; \"cluster\" and \"A2\" do"
               : "the snake never changes its wrapping sector; \"A2\" does";
  return reachable_planes(model) == 0 ? "this run cannot change the wrapping sector" : NULL;
}

bool covers_stencil(const Analysis *analysis, const Stations *stations, int index) {
  int last = analysis->target.result->distance(&analysis->model, index);
  return stations_cover(stations, RAY_AXIS, 0, max_int(0, index - 1), last);
}

bool covers_rows(const Analysis *analysis, const Stations *stations, int index) {
  return stations_cover(stations, RAY_SLICES, 0, index,
                        analysis->target.result->distance(&analysis->model, index));
}

bool covers_plateau(const Analysis *analysis, const Stations *stations, int index) {
  (void)index;
  if (!analysis->automatic_plateau)
    return stations_cover(stations, RAY_SLICES, 0, analysis->plateau.first,
                          analysis->plateau.first + 1);
  const int last =
      stations->choice.rows[1] ? stations->choice.rows[1] : stations->family.extent[0] / 2;
  return stations_cover(stations, RAY_SLICES, 0, last - FEWEST_DROPS, last);
}

Label place_remark(const Place *place) {
  const Family *family = &place->family;
  if (place->number == 0 && place->axis == 0)
    return (Label){""};
  return label_of(" (lines along %d, axis %d)", family->direction,
                  family_across(family, family->direction, place->axis));
}

void keep_plateau(Evidence *evidence, Finding *finding) {
  finding->detail =
      memcpy(allocate(1, sizeof(Plateau)), correlator_plateau(evidence), sizeof(Plateau));
}

/* The plateau has moved out to the last two masses, and excited states still exceed the error. */
const char *limit_of_plateau(const Finding *finding, double shift, double relative_error) {
  const Plateau *plateau = finding->detail;
  if (plateau->range.first < plateau->last_drop - 1 || !(shift > relative_error))
    return NULL;
  return plateau->last_drop + 1 < count_steps(NULL, &finding->place)
             ? "The snake's rows are so near that excited states alone exceed that error. A new "
               "run "
               "that asks for it from the start takes farther ones."
             : "The lattice is so narrow that excited states alone exceed that error. Use a wider "
               "one, or ask for less.";
}

bool is_shown_if_uncut(const Model *model, const Place *place, int index) {
  (void)model, (void)index;
  return !family_is_cut(&place->family);
}

void compute_stencils(Evidence *evidence, Finding *finding, int first, Stencil (*stencil)(int r)) {
  unsigned *spoilers = finding->detail = allocate((size_t)finding->count, sizeof *spoilers);
  for (int r = first; r < finding->count; r++) {
    Stencil own = stencil(r);
    finding->entries[r] = stencil_estimate(evidence, &own);
    if (finding->entries[r].known)
      spoilers[r] = stencil_spoilers(evidence, &own, finding->entries[r].error);
  }
}

json_t *describe_spoilers(const Analysis *analysis, const Finding *finding, int index) {
  (void)analysis;
  unsigned causes = ((const unsigned *)finding->detail)[index];
  return json_pack("{s:[s*,s*]}", "spoilt_by", causes & SPOILT_BY_LENGTH ? "L0" : NULL,
                   causes & SPOILT_BY_WIDTH ? "L" : NULL);
}

Label remark_spoilers(const Finding *finding, int index) {
  static const Label marks[] = {{""}, {" L0"}, {" L"}, {" L0,L"}};
  return marks[((const unsigned *)finding->detail)[index]];
}

/* Shorter lines have a potential at a few distances only, which the JSON gives. */
bool is_shown_for_long_lines(const Model *model, const Place *place, int index) {
  (void)model, (void)index;
  const int long_lines = 32;
  return family_is_cut(&place->family) || place->family.length > long_lines;
}
