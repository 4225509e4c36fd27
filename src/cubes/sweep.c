#include "z2surf/cubes/sweep.h"

#include "z2surf/lattice/colour.h"

static int slowest_axis(const Block *block) {
  return block->geometry.dimension - 1;
}

Sweeper sweeper_make(const Block *block, double t, const Kernel *kernel, Halo *halo,
                     Stopwatch *stopwatch) {
  Sweeper sweeper = {.kernel = kernel,
                     .odds = bernoulli_of_cubes(t),
                     .halo = halo,
                     .stopwatch = stopwatch,
                     .orientations = block_orientations(block)};
  for (int index = 0; index < sweeper.orientations; index++)
    sweeper.orientation[index] = block_orientation(block, index);
  /* A chunk is whole groups of rows, and this many words a plane or a little more. */
  const int64_t words = 2048;
  int axis = slowest_axis(block), unit = axis == AXIS_ROW ? 2 * kernel_fold(block) : 1;
  int64_t unit_words = unit * block->stride[axis];
  sweeper.chunk = unit * (int)((words + unit_words - 1) / unit_words);
  return sweeper;
}

Region region_whole(const Block *block) {
  return (Region){.whole = true, .count = 1, .box = {block->box}};
}

/* The first layer of a patch that is narrower than the lattice. */
static int patch_start(const Block *block, const Lines *lines, int width, int axis) {
  int low = lines->u[block->packing.direction[axis]] - width / 2;
  return low < 0 ? low + block->extent[axis] : low;
}

void region_around(const Block *block, const Lines *lines, int width, Region *region) {
  region->whole = false;
  region->count = 1;
  region->box[0] = block->box;
  for (int axis = 0; axis < block->geometry.dimension; axis++) {
    int mu = block->packing.direction[axis], extent = block->extent[axis], count = region->count;
    if (mu == lines->direction || width >= extent)
      continue;
    int low = patch_start(block, lines, width, axis);
    for (int i = 0; i < count; i++) {
      Box *box = &region->box[i];
      box->low[axis] = low;
      box->high[axis] = min_int(low + width, extent);
      if (low + width > extent) {
        Box *rest = &region->box[region->count++];
        *rest = *box;
        rest->low[axis] = 0;
        rest->high[axis] = low + width - extent;
      }
    }
  }
}

/* One orientation of a sweep. */
typedef struct {
  const Sweeper *sweeper;
  const Sweep *sweep;
  Field *field;
  CubeTally *tally;
  const Orientation *orientation;
  int index, colours;
} Pass;

static Stream stream_of_pass(const Sweep *sweep, int base, int orientation, int colour, int box) {
  return stream_make(sweep->seed, sweep->step,
                     sweep->purpose + base + (orientation << 5 | colour << 3 | box));
}

/* The part of a box that lies in the seams of the orientation's axes named in `seams`, and in no
 * other. False if it is empty. */
static bool cut_seams(const Pass *pass, int seams, Box *box) {
  const Block *block = pass->field->block;
  for (int i = 0; i < 3; i++) {
    int axis = pass->orientation->axis[i];
    int seam = block->extent[axis] - colour_has_seam(block, axis);
    if (seams >> i & 1)
      box->low[axis] = max_int(box->low[axis], seam);
    else
      box->high[axis] = min_int(box->high[axis], seam);
    if (box->low[axis] >= box->high[axis])
      return false;
  }
  return true;
}

/* Flips one colour in `box`, which lies in box number `number` of the region. */
static void flip_box(const Pass *pass, int colour, int number, const Box *box) {
  const Region *region = pass->sweep->region;
  CubePass cubes = {.orientation = pass->orientation,
                    .odds = &pass->sweeper->odds,
                    .stream =
                        stream_of_pass(pass->sweep, PURPOSE_CUBES, pass->index, colour, number),
                    .parity = colour & 1,
                    .first_row = region->whole ? 0 : region->box[number].low[AXIS_ROW]};
  for (int seams = 0; seams < (pass->colours == 2 ? 1 : 8); seams++) {
    cubes.box = *box;
    if (__builtin_parity((unsigned)seams) == colour >> 1 && cut_seams(pass, seams, &cubes.box))
      pass->sweeper->kernel->flip_cubes(pass->field, &cubes, pass->tally);
  }
}

typedef enum { HALO_WATCH = 1, HALO_SEND = 2, HALO_RECEIVE = 4 } HaloSteps;

/* Runs the named steps of the exchange; a new watch follows the end of the last exchange. */
static void exchange(const Pass *pass, int steps) {
  const Sweeper *sweeper = pass->sweeper;
  if (block_is_whole(pass->field->block))
    return;
  stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
  if (steps & HALO_SEND)
    halo_send(sweeper->halo, pass->field);
  if (steps & HALO_RECEIVE)
    halo_receive(sweeper->halo, pass->field);
  if (steps & HALO_WATCH)
    halo_watch(sweeper->halo, pass->field, pass->orientation);
  stopwatch_lap(sweeper->stopwatch, PHASE_HALO);
}

static void flip_colour(const Pass *pass, int colour) {
  const Region *region = pass->sweep->region;
  NrCorrection *correction = pass->sweep->correction;
  exchange(pass, HALO_WATCH);
  if (correction)
    nr_correction_watch(correction, pass->field, pass->orientation);
  for (int number = 0; number < region->count; number++)
    flip_box(pass, colour, number, &region->box[number]);
  if (correction) {
    Stream stream = stream_of_pass(pass->sweep, PURPOSE_NR_CORRECTION, pass->index, colour, 0);
    uint64_t words[2];
    stream_draw(&stream, 0, 0, words);
    nr_correction_settle(correction, pass->field, pass->orientation, colour, words[0], pass->tally);
  }
  exchange(pass, HALO_SEND | HALO_RECEIVE);
}

/* Chunks are numbered on the whole lattice, so that they keep groups of rows together. */
static void flip_chunk(const Pass *pass, int colour, int chunk) {
  Box box = pass->field->block->box;
  int axis = slowest_axis(pass->field->block), layers = pass->sweeper->chunk;
  box.low[axis] = max_int(box.low[axis], chunk * layers);
  box.high[axis] = min_int(box.high[axis], (chunk + 1) * layers);
  flip_box(pass, colour, 0, &box);
}

/* Two colours in one trip through memory: the second follows the first one chunk behind. The
 * outermost chunks go first and halfway, so each exchange has half a sweep to arrive. The order of
 * any two cubes that share a face is that of the plain sweep, and so is the result. */
static void flip_two_colours(const Pass *pass, int colour, int first, int last) {
  exchange(pass, HALO_WATCH);
  flip_chunk(pass, colour, first);
  flip_chunk(pass, colour, last);
  exchange(pass, HALO_SEND);
  flip_chunk(pass, colour, last - 1);
  flip_chunk(pass, colour, first + 1);
  for (int chunk = first + 1; chunk < last; chunk++) {
    if (chunk == (first + last + 1) / 2) {
      exchange(pass, HALO_RECEIVE | HALO_WATCH);
      flip_chunk(pass, colour + 1, first);
      flip_chunk(pass, colour + 1, last);
      exchange(pass, HALO_SEND);
    }
    if (chunk + 1 < last - 1)
      flip_chunk(pass, colour, chunk + 1);
    flip_chunk(pass, colour + 1, chunk);
  }
  exchange(pass, HALO_RECEIVE);
}

/* Whether flip_two_colours() can run: only the slowest axis may have faces to other ranks. Both
 * ways exchange the same messages, so ranks need not agree. */
static bool can_fuse(const Pass *pass, int *first, int *last) {
  const Block *block = pass->field->block;
  int slowest = slowest_axis(block);
  if (!pass->sweep->region->whole || pass->sweep->correction)
    return false;
  for (int i = 0; i < 3; i++)
    if (pass->orientation->axis[i] != slowest && block_is_cut(block, pass->orientation->axis[i]))
      return false;
  *first = block->box.low[slowest] / pass->sweeper->chunk;
  *last = (block->box.high[slowest] - 1) / pass->sweeper->chunk;
  return *last - *first >= 3;
}

void sweep_run(const Sweeper *sweeper, const Sweep *sweep, Field *field, CubeTally *tally) {
  for (int index = 0; index < sweeper->orientations; index++) {
    const Orientation *orientation = &sweeper->orientation[index];
    Pass pass = {
        sweeper, sweep, field, tally, orientation, index, colour_count(field->block, orientation)};
    int first = 0, last = 0;
    if (can_fuse(&pass, &first, &last))
      for (int colour = 0; colour < pass.colours; colour += 2)
        flip_two_colours(&pass, colour, first, last);
    else
      for (int colour = 0; colour < pass.colours; colour++)
        flip_colour(&pass, colour);
    if (block_is_cut(field->block, orientation->missing)) {
      stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
      halo_refresh_across(sweeper->halo, field, orientation->missing);
      stopwatch_lap(sweeper->stopwatch, PHASE_HALO);
    }
  }
  stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
}

static void sweep_around(const Sweeper *sweeper, Sweep sweep, const Lines *lines, int width,
                         Field *field, CubeTally *tally) {
  Region region;
  region_around(field->block, lines, width, &region);
  sweep.region = &region;
  sweep_run(sweeper, &sweep, field, tally);
}

void sweep_patch(const Sweeper *sweeper, const Sweep *sweep, const Lines *lines, int width,
                 Field *field, CubeTally *tally) {
  const Block *block = field->block;
  bool ars = sweep->seed.generator == GENERATOR_ARS;
  if (lines->direction != 0 || sweep->correction ||
      !(ars ? kernel_takes_patch(block, &sweeper->odds, width)
            : kernel_takes_small_patch(block, width))) {
    sweep_around(sweeper, *sweep, lines, width, field, tally);
    return;
  }
  PatchPass pass = {.odds = &sweeper->odds, .width = width};
  for (int axis = AXIS_LANE; axis < block->geometry.dimension; axis++)
    pass.corner[axis] = patch_start(block, lines, width, axis);
  for (int index = 0; index < sweeper->orientations; index++) {
    pass.orientation = &sweeper->orientation[index];
    pass.stream = stream_of_pass(sweep, PURPOSE_CUBES, index, 0, 0);
    (ars ? sweeper->kernel->flip_patch : sweeper->kernel->flip_small_patch)(field, &pass, tally);
  }
  stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
}
