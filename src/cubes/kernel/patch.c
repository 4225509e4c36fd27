/* CF on a patch: the fast path of the confined phase.
 *
 * A round has only a few vectors of cubes, so finding them in the field would cost more than
 * deciding them. The random outcomes are therefore drawn first, in full words. Then the patch is
 * copied once, all colours work on that copy, and it is written back once. */
#include "patch_colour.h"
#include "tally.h"

/* The words that the outcomes of one class may need. */
SPECIALISED int form_outcomes(Form form) {
  int words = 2 * form.sheets * form_groups(form) * form.words * form.width;
  return (words / VECTOR_LANES + 2) * VECTOR_LANES;
}

SPECIALISED void run_patch(Field *field, const PatchPass *pass, DrawOutcomes *draw, Form form,
                           Cell *cells, uint64_t *words, ptrdiff_t *rows, CubeTally *tally) {
  int in_lane = form.sheets * form.width * field->block->extent[AXIS_BIT];
  ptrdiff_t room = form_outcomes(form);
  const Outcomes outcomes = {{words, words + room, words + 2 * room},
                             (in_lane + 63) / 64 * form.width,
                             form.width,
                             UINT64_MAX >> (-in_lane & 63)};
  Outcomes wanted = outcomes;
  draw(&wanted, &pass->stream, pass->odds);

  const Patch patch = patch_make(field, pass, form, cells, rows);
  move_patch(&patch, true);
  Sums sums = {vector_of(0), vector_of(0)};
  for (int colour = 0; colour < (form.seam && form.along_bits ? 4 : 2); colour += 2) {
    flip_colour(&patch, colour & 2, &outcomes, &sums);
    flip_colour(&patch, (colour & 2) + 1, &outcomes, &sums);
  }
  move_patch(&patch, false);
  tally_lanes(sums.cubes, sums.faces, tally);
  tally->tried += (int64_t)in_lane * form.width;
}

/* Any form. It takes just the stack that it needs, since some compilers probe every page. */
SPECIALISED void run_any(Field *field, const PatchPass *pass, DrawOutcomes *draw, Form form,
                         CubeTally *tally) {
  enum { ALIGNMENT_BITS = 512 };
  Cell *cells =
      __builtin_alloca_with_align((size_t)form_cells(form) * sizeof(Cell), ALIGNMENT_BITS);
  uint64_t *words = __builtin_alloca_with_align(
      (size_t)form_outcomes(form) * BERNOULLI_CLASSES * sizeof(uint64_t), ALIGNMENT_BITS);
  ptrdiff_t *rows = __builtin_alloca((size_t)(form.width + 1) * sizeof *rows);
  run_patch(field, pass, draw, form, cells, words, rows, tally);
}

/* Narrow patches are the frequent ones. With their form known they lose all their loops. */
enum { NARROW = 8 };
SPECIALISED void run_narrow(Field *field, const PatchPass *pass, DrawOutcomes *draw, Form form,
                            CubeTally *tally) {
  Cell cells[NARROW * NARROW / 2];
  _Alignas(64) uint64_t words[BERNOULLI_CLASSES * NARROW * NARROW];
  ptrdiff_t rows[NARROW + 1];
  ASSUME(form_cells(form) <= NARROW * NARROW / 2 && form_outcomes(form) <= NARROW * NARROW);
  run_patch(field, pass, draw, form, cells, words, rows, tally);
}

/* A form with the given parts. ANY takes a part from the pass, and leaves it to the run time. */
enum { ANY = -1 };
SPECIALISED Form form_of(const Block *block, const PatchPass *pass, int missing, int dimension,
                         int width, int words, int fold, int seam) {
  int length = block->extent[AXIS_BIT];
  width = width == ANY ? pass->width : width;
  dimension = dimension == ANY ? block->geometry.dimension : dimension;
  Form form = {missing != AXIS_BIT,
               missing != AXIS_LANE,
               width,
               dimension == 3 ? 1 : width,
               words == ANY ? (length + 63) / 64 : words,
               fold == ANY ? min_int(kernel_fold(block), width / 2) : fold,
               seam == ANY ? length % 2 : seam};
  ASSUME(form.width > 0 && form.words > 0 && form.fold > 0);
  return form;
}

typedef void Variant(Field *field, const PatchPass *pass, DrawOutcomes *draw, CubeTally *tally);

#define VARIANT(name, run, ...)                                                                    \
  __attribute__((noinline)) static void name(Field *field, const PatchPass *pass,                  \
                                             DrawOutcomes *draw, CubeTally *tally) {               \
    run(field, pass, draw, form_of(field->block, pass, __VA_ARGS__), tally);                       \
  }

/* Cubes that lack the rows are like those that lack the slabs. */
/* clang-format off */
/*                                      missing    D    width words fold seam */
VARIANT(two,                run_narrow, AXIS_SLAB, 3,   2,    1,    1,   0)
VARIANT(four_folded,        run_narrow, AXIS_SLAB, 3,   4,    1,    2,   0)
VARIANT(four_folded_odd,    run_narrow, AXIS_SLAB, 3,   4,    1,    2,   1)
VARIANT(four,               run_narrow, AXIS_SLAB, 3,   4,    1,    1,   0)
VARIANT(four_long,          run_any,    AXIS_SLAB, 3,   4,    ANY,  1,   0)
VARIANT(eight_in_a_word,    run_narrow, AXIS_SLAB, 3,   8,    1,    4,   0)
VARIANT(eight_folded,       run_narrow, AXIS_SLAB, 3,   8,    1,    2,   0)
VARIANT(eight,              run_any,    AXIS_SLAB, 3,   8,    ANY,  1,   0)
VARIANT(wide_folded_twice,  run_any,    AXIS_SLAB, 3,   ANY,  1,    2,   0)
VARIANT(wide_folded,        run_any,    AXIS_SLAB, 3,   ANY,  1,    ANY, 0)
VARIANT(wide,               run_any,    AXIS_SLAB, 3,   ANY,  ANY,  1,   0)
VARIANT(four_in_4d,         run_any,    AXIS_SLAB, 4,   4,    1,    2,   0)
VARIANT(four_without_lanes, run_any,    AXIS_LANE, 4,   4,    1,    2,   0)
VARIANT(four_without_bits,  run_any,    AXIS_BIT,  4,   4,    1,    2,   0)
VARIANT(any,                run_any,    AXIS_SLAB, ANY, ANY,  ANY,  ANY, ANY)
VARIANT(any_without_lanes,  run_any,    AXIS_LANE, 4,   ANY,  ANY,  ANY, ANY)
VARIANT(any_without_bits,   run_any,    AXIS_BIT,  4,   ANY,  ANY,  ANY, ANY)
/* clang-format on */

/* Plain C gets only the general ones, and the widest vectors leave the narrowest to others. */
static Variant *variant_for(const Block *block, const PatchPass *pass) {
  int length = block->extent[AXIS_BIT], missing = pass->orientation->missing;
  int width = VECTOR_LANES > 1 ? pass->width : ANY;
  bool four_and_short = width == 4 && length <= 32 && VECTOR_LANES <= 4;
  if (block->geometry.dimension == 4) {
    if (four_and_short && length % 2 == 0)
      return missing == AXIS_BIT    ? four_without_bits
             : missing == AXIS_LANE ? four_without_lanes
                                    : four_in_4d;
    return missing == AXIS_BIT ? any_without_bits : missing == AXIS_LANE ? any_without_lanes : any;
  }
  if (four_and_short)
    return length % 2 ? four_folded_odd : four_folded;
  if (length % 2)
    return any;
  if (width == 2 && length <= 64 && VECTOR_LANES <= 4)
    return two;
  if (width == 4 && VECTOR_LANES <= 4)
    return length <= 64 ? four : four_long;
  if (width == 8)
    return length <= 16 ? eight_in_a_word : length <= 32 ? eight_folded : eight;
  return length > 32 || pass->width == 2 ? wide : length > 21 ? wide_folded_twice : wide_folded;
}

void OF_LAYER(flip_patch)(Field *field, const PatchPass *pass, DrawOutcomes *draw,
                          CubeTally *tally) {
  variant_for(field->block, pass)(field, pass, draw, tally);
}
