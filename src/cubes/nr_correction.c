#include "z2surf/cubes/nr_correction.h"

#include "z2surf/lattice/colour.h"
#include "z2surf/lattice/ladder.h"

/* This block's part of a column of cubes that has line u as an edge. */
typedef struct {
  int x[MAX_DIMENSION];
  int move[2], face[2]; /* the two ladders at u that it touches, and with which of its faces */
} Column;

static int move_of(const NrCorrection *correction, int mu, int down) {
  int i = 0;
  while (family_across(correction->family, correction->lines->direction, i) != mu)
    i++;
  return 2 * i + down;
}

/* Moves x, a position of u by axis, one layer down. */
static void step_down(const Block *block, int axis, int x[MAX_DIMENSION]) {
  x[axis] = (x[axis] ? x[axis] : block->extent[axis]) - 1;
}

/* Position u by axis, at this block's first layer along the line. */
static int locate_line(const NrCorrection *correction, const Block *block, int x[MAX_DIMENSION]) {
  int line_axis = block->axis_of[correction->lines->direction];
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    x[axis] = correction->lines->u[block->packing.direction[axis]];
  x[line_axis] = block->box.low[line_axis];
  return line_axis;
}

static bool owns(const Block *block, const int x[MAX_DIMENSION]) {
  bool owned = true;
  for (int axis = 0; axis < MAX_DIMENSION; axis++)
    owned &= block_owns(block, axis, x[axis]);
  return owned;
}

/* The place of the lines' axis in the orientation, or 3 if these cubes have no ladder's face. */
static int place_of_line(const NrCorrection *correction, const Block *block,
                         const Orientation *orientation) {
  int place = 0;
  while (place < 3 && orientation->axis[place] != block->axis_of[correction->lines->direction])
    place++;
  return place;
}

static int find_columns(const NrCorrection *correction, const Block *block,
                        const Orientation *orientation, Column columns[4]) {
  int line = place_of_line(correction, block, orientation), count = 0;
  for (int corner = 0; corner < 4; corner++) {
    Column *column = &columns[count];
    locate_line(correction, block, column->x);
    for (int side = 0; side < 2; side++) {
      int place = (line + 1 + side) % 3, axis = orientation->axis[place], down = corner >> side & 1;
      if (down)
        step_down(block, axis, column->x);
      column->move[side] = move_of(correction, block->packing.direction[axis], down);
      column->face[1 - side] = 2 * place + down;
    }
    count += owns(block, column->x);
  }
  return count;
}

COUNTS_BITS static void count_at_line(NrCorrection *correction, const Field *field) {
  const Block *block = field->block;
  for (int move = 0; move < 2 * correction->family->across; move++) {
    int x[MAX_DIMENSION], line_axis = locate_line(correction, block, x);
    int axis =
        block->axis_of[family_across(correction->family, correction->lines->direction, move / 2)];
    if (move % 2)
      step_down(block, axis, x);
    Rungs rungs = rungs_along(block, line_axis);
    correction->k[move] = 0;
    if (owns(block, x))
      correction->k[move] =
          ladder_count(field->words, &rungs, block_bit(block, block->plane[line_axis][axis], x));
  }
}

/* The first of a column's two faces at u, layer by layer: it changes if the cube flips. */
static int64_t witness(const Block *block, const int64_t faces[6], const Column *column,
                       int line_axis, int z) {
  return faces[column->face[0]] + block_offset(block, line_axis, z) -
         block_offset(block, line_axis, block->box.low[line_axis]);
}

void nr_correction_watch(NrCorrection *correction, const Field *field,
                         const Orientation *orientation) {
  const Block *block = field->block;
  if (place_of_line(correction, block, orientation) == 3)
    return;
  count_at_line(correction, field);
  Column columns[4];
  int count = find_columns(correction, block, orientation, columns);
  int line_axis = block->axis_of[correction->lines->direction];
  uint8_t *before = correction->before;
  for (int c = 0; c < count; c++) {
    int64_t faces[6];
    field_cube_faces(block, orientation, columns[c].x, faces);
    for (int z = block->box.low[line_axis]; z < block->box.high[line_axis]; z++)
      *before++ = (uint8_t)bits_get(field->words, witness(block, faces, &columns[c], line_axis, z));
  }
}

/* Replaces correction->before by whether each cube flipped, and adds up the changes of k. */
static void find_flips(NrCorrection *correction, const Field *field, const Orientation *orientation,
                       int colour, const Column *columns, int count, double change[MAX_MOVES]) {
  const Block *block = field->block;
  int line_axis = block->axis_of[correction->lines->direction];
  uint8_t *mark = correction->before;
  for (int c = 0; c < count; c++) {
    Column column = columns[c];
    int64_t faces[6];
    field_cube_faces(block, orientation, column.x, faces);
    int64_t to_second = faces[column.face[1]] - faces[column.face[0]];
    int sum[2] = {0};
    for (int z = block->box.low[line_axis]; z < block->box.high[line_axis]; z++, mark++) {
      int64_t bit = witness(block, faces, &column, line_axis, z);
      int first = bits_get(field->words, bit), second = bits_get(field->words, bit + to_second);
      column.x[line_axis] = z;
      *mark = (*mark ^ first) & (colour_of(block, orientation, column.x) == colour);
      sum[0] += *mark * (2 * first - 1);
      sum[1] += *mark * (2 * second - 1);
    }
    change[column.move[0]] += sum[0];
    change[column.move[1]] += sum[1];
  }
}

static void undo_flips(const NrCorrection *correction, Field *field, const Orientation *orientation,
                       Column *columns, int count, CubeTally *tally) {
  const Block *block = field->block;
  int line_axis = block->axis_of[correction->lines->direction];
  const uint8_t *flipped = correction->before;
  for (int c = 0; c < count; c++)
    for (int z = block->box.low[line_axis]; z < block->box.high[line_axis]; z++) {
      if (!*flipped++)
        continue;
      int64_t faces[6];
      columns[c].x[line_axis] = z;
      field_cube_faces(block, orientation, columns[c].x, faces);
      for (int i = 0; i < 6; i++) {
        tally->area += 1 - 2 * bits_get(field->words, faces[i]);
        bits_toggle(field->words, faces[i]);
      }
      tally->taken--;
    }
}

void nr_correction_settle(NrCorrection *correction, Field *field, const Orientation *orientation,
                          int colour, uint64_t word, CubeTally *tally) {
  const Block *block = field->block;
  if (place_of_line(correction, block, orientation) == 3)
    return;
  Column columns[4];
  int count = find_columns(correction, block, orientation, columns),
      moves = 2 * correction->family->across;
  enum { COUNT, CHANGE, RATIO, PARTS };
  double sums[PARTS][MAX_MOVES] = {{0}};
  find_flips(correction, field, orientation, colour, columns, count, sums[CHANGE]);
  for (int move = 0; move < moves; move++) {
    sums[COUNT][move] = correction->k[move];
    sums[RATIO][move] = correction->ratio[move];
  }
  /* Whole numbers, or one number and zeros: the sums are exact in any order. */
  if (!block_is_whole(block))
    MPI_Allreduce(MPI_IN_PLACE, (double *)sums, PARTS * MAX_MOVES, MPI_DOUBLE, MPI_SUM,
                  correction->comm);

  double total[2] = {0};
  for (int after = 0; after < 2; after++)
    for (int move = 0; move < moves; move++) {
      int k = (int)(sums[COUNT][move] + after * sums[CHANGE][move]);
      total[after] += shift_acceptance(correction->ladder_weight[k], sums[RATIO][move]);
    }
  if (random_uniform(word) * total[0] >= total[1])
    undo_flips(correction, field, orientation, columns, count, tally);
}
