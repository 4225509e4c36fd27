#include "z2surf/worm/worm.h"

#include <math.h>
#include <stdlib.h>

#include "level_walk.h"
#include "move_table.h"
#include "row_walk.h"
#include "shift_loop.h"
#include "z2surf/base/memory.h"
#include "z2surf/model/plaquette.h"

enum { FEW_WORDS = 12 };

struct Worm {
  Model model;
  Families families;
  const Kernel *kernel;
  double *ladder_weight[MAX_DIMENSION]; /* by family */
  int64_t *offset[MAX_DIMENSION];       /* by direction and layer: in bits, and then in words */
  Plane plane[MAX_DIMENSION];
  Levels levels;
};

static void plane_init(Worm *worm, const Block *block, int direction) {
  const Geometry *geometry = &worm->model.geometry;
  int index = worm->families.of_direction[direction];
  Plane *plane = &worm->plane[direction];
  plane->family = &worm->families.family[index];
  plane->ladder_weight = worm->ladder_weight[index];
  plane->window = window_whole(geometry, direction);
  plane->rungs = rungs_along(block, block->axis_of[direction]);
  plane->source = plane->rungs.words > FEW_WORDS ? IN_LONG_FIELD : IN_FIELD;
  if (plane->rungs.along_bits && plane->rungs.words == 1)
    plane->source = IN_WORD;
  bool in_words = plane->source == IN_WORD;
  for (int i = 0; i < plane->family->across; i++) {
    int mu = family_across(plane->family, direction, i);
    plane->direction[i] = mu;
    plane->wrapping[i] = 1U << geometry_plane(geometry, direction, mu);
    plane->link[i] =
        (in_words ? 1 : 64) * block->plane_stride * geometry_plane(geometry, direction, mu);
    plane->offset[i] = worm->offset[mu] + (in_words ? geometry->extent[mu] : 0);
  }
  if (worm->model.span > 1)
    plane->rows = rows_create(plane, worm->model.span);
}

/* The table serves the plain step of lines along direction 0, where no window confines them. */
static int64_t table_bytes(const Model *model, const Block *block) {
  if (!block_is_whole(block) || model_is_rejection_free(model) || model_walks_levels(model) ||
      model->span > 1 || (model->patch == PATCH_ALL && window_is_narrow(model, 0)))
    return 0;
  Rungs rungs = rungs_along(block, block->axis_of[0]);
  Families families = families_make(model);
  return move_table_bytes(&families.family[0], &rungs);
}

static size_t odds_count(const Model *model) {
  return MAX_MOVES * ((size_t)model_levels(model) + 1);
}

int64_t worm_bytes(const Model *model, const Block *block) {
  int64_t bytes = table_bytes(model, block) + (int64_t)(odds_count(model) * sizeof(double));
  for (int mu = 0; mu < model->geometry.dimension; mu++)
    bytes += model->geometry.extent[mu] * (int64_t)(2 * sizeof(int64_t) + sizeof(double));
  Families families = families_make(model);
  for (int mu = 0;
       model->span > 1 && mu < (model_turns_lines(model) ? model->geometry.dimension : 1); mu++)
    bytes += rows_bytes(&families.family[families.of_direction[mu]]);
  return bytes;
}

Worm *worm_create(const Model *model, const Block *block, const Kernel *kernel) {
  const Geometry *geometry = &model->geometry;
  Worm *worm = allocate(1, sizeof *worm);
  *worm = (Worm){.model = *model, .families = families_make(model), .kernel = kernel};
  for (int f = 0; f < worm->families.count; f++)
    worm->ladder_weight[f] =
        weights_of_ladders(model->maths, plaquette_weight(model), worm->families.family[f].length);
  for (int mu = 0; mu < geometry->dimension; mu++) {
    int axis = block->axis_of[mu];
    worm->offset[mu] = allocate(2 * (size_t)geometry->extent[mu], sizeof(int64_t));
    for (int x = block->box.low[axis]; x < block->box.high[axis]; x++) {
      worm->offset[mu][x] = block_offset(block, axis, x);
      worm->offset[mu][x + geometry->extent[mu]] = block_offset(block, axis, x) / 64;
    }
  }
  for (int mu = 0; mu < (model_turns_lines(model) ? geometry->dimension : 1); mu++)
    plane_init(worm, block, mu);
  worm->levels = (Levels){&worm->families, plaquette_log_weight(model),
                          allocate(odds_count(model), sizeof(double))};
  if (table_bytes(model, block) > 0)
    worm->plane[0].table = move_table_create(&worm->plane[0]);
  return worm;
}

void worm_destroy(Worm *worm) {
  for (int i = 0; i < MAX_DIMENSION; i++) {
    free(worm->ladder_weight[i]);
    free(worm->offset[i]);
    rows_destroy(worm->plane[i].rows);
  }
  move_table_destroy(worm->plane[0].table);
  free(worm->levels.odds);
  free(worm);
}

const double *worm_ladder_weights(const Worm *worm, int direction) {
  return worm->plane[direction].ladder_weight;
}

/* Returns what the visit counts for. */
SPECIALISED double visit_vacuum(const Walker *walker, bool in_levels) {
  const Plane *plane = walker->plane;
  Walk *walk = walker->walk;
  unsigned sector = walk->lines->sector;
  double weight = 1;
  if (in_levels && plane->family->wrap_axis != NO_AXIS) {
    unsigned wrapped = plane->wrapping[plane->family->wrap_axis];
    if (sector & wrapped)
      weight = maths_exp(walker->weights->maths,
                         walker->weights->log_rho[family_wrapped_vacuum(plane->family)]);
    walk->returns -= (sector & wrapped) != 0;
    walk->interface[0] += sector == 0;
    walk->interface[1] += sector == wrapped;
  }
  walk->returns++;
  walk->sector_visits[sector] += weight;
  walk->vacuum += weight;
  walk->vacuum_area += weight * (double)walk->area;
  walk->sector_changes += sector != *walk->vacuum_sector;
  *walk->vacuum_sector = sector;
  return weight;
}

SPECIALISED void run_steps(const Worm *worm, Walker *walker, bool turning, bool in_levels) {
  const Model *model = &worm->model;
  Supply *supply = &walker->supply;
  Walk *walk = walker->walk;
  Lines *lines = walk->lines;
  int first_axis = 0;
  if (model->span > 1) {
    uint64_t word = next_word(supply, walker->steps + 1);
    first_axis = random_below(&word, model->geometry.dimension - 1);
  }
  /* Only the first stretch can start apart: the others start where one ended early. */
  for (bool together = lines_in_vacuum(lines); walker->steps > 0; together = true) {
    double weight = 0;
    if (together) {
      weight = visit_vacuum(walker, in_levels);
      int wanted = 2 * walker->steps;
      if (turning)
        walker->plane = &worm->plane[window_turn(model, lines, next_word(supply, wanted))];
      window_relocate(&model->geometry, &walker->plane->window, next_word(supply, wanted), lines);
    }
    int taken = walk->taken;
    if (in_levels)
      level_walk(&worm->levels, walker);
    else if (model->span > 1)
      row_walk(walker, first_axis);
    else
      shift_loop(walker);
    walk->exits += weight * (walk->taken > taken);
  }
}

static void run(const Worm *worm, Walker *walker, bool turning) {
  if (worm->families.classes == 0) {
    run_steps(worm, walker, turning, false);
    return;
  }
  if (walker->walk->stage)
    level_walk_observe(&worm->levels, walker);
  run_steps(worm, walker, turning, true);
}

/* Sets what every walk needs; the supply's buffer is too large to clear each round. */
static void walker_init(Walker *walker, const Worm *worm, const Weights *weights,
                        const Stream *stream, Walk *walk) {
  walker->plane = &worm->plane[walk->lines->direction];
  walker->weights = weights;
  walker->rejection_free = model_is_rejection_free(&worm->model);
  walker->field = NULL;
  walker->kfield = NULL;
  walker->walk = walk;
  walker->steps = worm->model.shifts;
  walker->supply.kernel = worm->kernel;
  walker->supply.stream = stream;
  walker->supply.item = 0;
  walker->supply.next = walker->supply.end = NULL;
}

static void confine(Walker *walker, const Window *window, Plane *plane) {
  *plane = *walker->plane;

  plane->window = *window;
  walker->plane = plane;
}

void worm_walk_field(const Worm *worm, const Weights *weights, const Stream *stream,
                     const Window *window, Field *field, Walk *walk) {
  Walker walker;
  Plane plane;
  walker_init(&walker, worm, weights, stream, walk);
  walker.field = field->words;
  if (window)
    confine(&walker, window, &plane);
  run(worm, &walker, !window && model_turns_lines(&worm->model));
}

void worm_walk_kfield(const Worm *worm, const Weights *weights, const Stream *stream,
                      KField *kfield, Walk *walk) {
  Walker walker;
  Plane plane;
  walker_init(&walker, worm, weights, stream, walk);
  walker.kfield = kfield;
  confine(&walker, &kfield->window, &plane);
  plane.source = IN_KFIELD;
  plane.table = NULL;

  for (int i = 0; i < plane.family->across; i++) {
    plane.link[i] = kfield->link[plane.direction[i]];
    plane.offset[i] = kfield->offset[plane.direction[i]];
  }
  run(worm, &walker, false);
}
