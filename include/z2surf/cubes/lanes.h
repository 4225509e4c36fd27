/* The kernel for 512 separate lattices, one in each bit, or lane, of a vector. They share every
 * address, so the kernel is the plain scalar rule on a wide type.
 *
 * A column is the cubes, or the plaquettes, along direction 0 at one place, layer after layer. */
#pragma once

#include "z2surf/random/ring.h"

enum { LANES = 512, LANE_WORDS = LANES / 64 };

typedef struct {
  _Alignas(64) uint64_t word[LANE_WORDS];
} Lanes;

/* One layer's turn in a pass. The first three are bytes from the start of a column. */
typedef struct {
  int32_t at, below, above;
  int32_t draw; /* its row of offsets into the ring, which has one for each column of the pass */
} LayerTurn;

/* D = 3 keeps a spin on each cube. A plaquette is the XOR of its two cubes' spins and of the sheet
 * that joins the lines. */
typedef struct {
  int32_t own, side[4]; /* columns */
  int32_t sheet[4];     /* of the face towards each side, or NO_SHEET */
} SpinColumn;

/* Sheets below this number also take the mask of a ladder. */
enum { NO_SHEET = -1, MASKED_SHEETS = 2 };

/* D = 4 keeps plaquettes. If a cube extends along direction 0, its first two faces are one column,
 * at its layer and the next. */
typedef struct {
  int32_t face[6];
} FaceColumn;

/* Metropolis on the cubes of some columns, one after the other, and in each on the layers in turn.
 */
typedef struct {
  Lanes *field;
  int64_t pitch; /* from a column to the next */
  const void *columns;
  int column_count;
  const LayerTurn *turns;
  int turn_count;
  const RingOffset *offsets;
  const Ring *ring;
  bool lazy; /* whether the ring has the value 4 */

  /* For spins. */
  const Lanes *sheets;
  const Lanes *masks[MASKED_SHEETS]; /* laid out as columns; NULL without levels */
  int32_t fetch[2]; /* bytes from a column's second side, which are soon needed: from, and up to */
  Lanes *scratch;   /* four columns */

  bool along_lines; /* for plaquettes */
} LanePass;

/* The plaquettes of a ladder: one ^ other ^ sheet, layer by layer. The last two may be NULL. */
typedef struct {
  const Lanes *one, *other, *sheet;
  int layers;
} LaneRungs;

static inline uint64_t rung_word(const LaneRungs *rungs, int layer, int w) {
  return rungs->one[layer].word[w] ^ (rungs->other ? rungs->other[layer].word[w] : 0) ^
         (rungs->sheet ? rungs->sheet->word[w] : 0);
}

/* Each lane in `lanes` masks a rung with its own probability, of which these are the first binary
 * digits, for an empty and an occupied rung. */
enum { MASK_DIGITS = 16 };
typedef struct {
  Lanes lanes, digit[MASK_DIGITS][2];
} MaskOdds;

/* Where count_rungs() puts a lane: this order needs no shuffle. */
static inline int lane_place(int lane) {
  return lane % 16 * (LANES / 16) + lane / 16;
}

typedef struct {
  void (*flip_spins)(const LanePass *pass);
  void (*flip_faces)(const LanePass *pass);

  /* Cuts each 16 bits of `blocks` times 16 words down to an offset, and lists the blocks that then
   * hold a leftover. Returns their number. */
  int (*cut_offsets)(uint64_t *words, int blocks, int *with_leftover);

  /* The occupied rungs of each lane, as 16 bits at its lane_place(). */
  void (*count_rungs)(const LaneRungs *rungs, uint64_t counts[LANES / 4]);

  /* Compares MASK_DIGITS fair bits a rung, read from `fair` at as many offsets, with the odds.
   * Returns whether any lane is still `tied`. */
  bool (*draw_mask)(const LaneRungs *rungs, const MaskOdds *odds, const uint8_t *fair,
                    const RingOffset *offsets, Lanes *mask, Lanes *tied);
} LaneKernel;
