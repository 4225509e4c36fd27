/* What a sweep goes through: the columns of each patch, and the order of the layers. */
#pragma once

#include "z2surf/snake/lane_field.h"
#include "z2surf/snake/patches.h"

/* In D = 4 the cubes across the lines come first, and then the three kinds along them. */
enum { MAX_CUBE_KINDS = 4 };

typedef struct {
  int64_t count;
  int32_t *places;
  void *columns[MAX_CUBE_KINDS]; /* of SpinColumn or FaceColumn */
} PatchTable;

/* Consecutive turns, whose layers lie from `low` up to `high`. */
typedef struct {
  const LayerTurn *turns;
  int count, low, high;
} Stretch;

/* With cuts the first stretch has the first layer, and number `last` is the last layer. */
typedef struct {
  LayerTurn *turns;
  int turn_count, stretch_count, last;
  Stretch *stretches;
} LayerOrder;

typedef struct {
  int kinds;
  size_t column_size;
  int patch_count;
  PatchTable patches[MAX_SNAKE_PATCHES];

  /* For spins: the number of the sheet on the ladder at [axis][place], and the sheets by bank. */
  int32_t *sheet_of;
  int sheet_count;
  Lanes *sheets;

  /* Both give the same sweep. The first hides each of the two messages behind half of the layers.
   * The second is for patches that do not fit the cache, where each pass costs more than a wait. */
  LayerOrder hiding, streaming;
} LaneTables;

/* Layers that pass through the cache together. */
enum { STRETCH_LAYERS = 256 };

LaneTables lane_tables_create(const Stations *stations, const Patches *patches, const Slab *slab);
void lane_tables_destroy(LaneTables *tables);
double lane_tables_bytes(const Slab *slab, const Patches *patches);
