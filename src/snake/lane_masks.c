#include "lane_masks.h"

#include <math.h>
#include <stdlib.h>

#include "lane_parts.h"
#include "z2surf/base/elementary.h"
#include "z2surf/base/memory.h"

enum { BLOCK_OFFSETS = 4 * RANDOM_BLOCK, BLOCK_LAYERS = BLOCK_OFFSETS / MASK_DIGITS };

struct LaneMasks {
  const Kernel *kernel;
  Slab slab;
  uint8_t *fair;
  MaskOdds (*odds)[MAX_ACROSS]; /* by bank */
  uint64_t (*chance)[2];        /* by lane, and by the rung's state: the probability times 2^64 */
  Lanes *columns;               /* the masks of the axes, and then the ties */
  uint64_t *words;
  int *blocks;
};

/* Of masking an occupied rung. An empty one stays unmasked with the same probability at 1 - s. */
static uint64_t chance_at(double s, double t) {
  double log_square = 2 * portable_log(t);
  double chance = portable_expm1(s * log_square) / portable_expm1(log_square);
  return chance < 1 ? (uint64_t)ldexp(chance, 64) : UINT64_MAX;
}

static void add_station(LaneMasks *masks, const Station *station, int levels, double t) {
  uint64_t chance[2] = {~chance_at((double)(levels - station->level) / levels, t),
                        chance_at((double)station->level / levels, t)};
  for (int lane = station->first_lane; lane < station->first_lane + station->lanes; lane++) {
    MaskOdds *odds = &masks->odds[lane / LANES][station->axis];
    bits_toggle(odds->lanes.word, lane % LANES);
    for (int occupied = 0; occupied < 2; occupied++) {
      masks->chance[lane][occupied] = chance[occupied];
      for (int j = 0; j < MASK_DIGITS; j++)
        if (chance[occupied] >> (63 - j) & 1)
          bits_toggle(odds->digit[j][occupied].word, lane % LANES);
    }
  }
}

LaneMasks *lane_masks_create(const Stations *stations, double t, const Slab *slab,
                             const Kernel *kernel) {
  if (stations->levels == 1)
    return NULL;
  LaneMasks *masks = allocate(1, sizeof *masks);
  size_t blocks = (size_t)slab->layers / BLOCK_LAYERS + 2;
  *masks = (LaneMasks){kernel,
                       *slab,
                       ring_of_fair_bits(),
                       allocate_aligned((size_t)stations->choice.banks, sizeof *masks->odds),
                       allocate((size_t)stations_lanes(stations), sizeof *masks->chance),
                       allocate_aligned((size_t)slab->pitch * (MAX_ACROSS + 1), sizeof(Lanes)),
                       allocate_aligned(blocks * RANDOM_BLOCK, sizeof(uint64_t)),
                       allocate(blocks, sizeof(int))};
  for (const Station *station = stations->at; station < stations->at + stations->count; station++)
    if (station->level > 0)
      add_station(masks, station, stations->levels, t);
  return masks;
}

void lane_masks_destroy(LaneMasks *masks) {
  if (!masks)
    return;
  free(masks->fair);
  free(masks->odds);
  free(masks->chance);
  free(masks->columns);
  free(masks->words);
  free(masks->blocks);
  free(masks);
}

/* A lane whose first random digits equal those of its probability draws the rest by itself. */
static void break_ties(const LaneMasks *masks, int bank, const LaneRungs *rungs,
                       const Stream *stream, const Lanes *tied, Lanes *mask) {
  for (int layer = 0; layer < rungs->layers; layer++)
    for (int w = 0; w < LANE_WORDS; w++)
      for (uint64_t rest = tied[layer].word[w]; rest; rest &= rest - 1) {
        int lane = 64 * w + bits_lowest(rest),
            occupied = (int)(rung_word(rungs, layer, w) >> lane % 64 & 1);
        uint64_t words[2];
        stream_draw(stream, (uint32_t)((masks->slab.low + layer) * LANES + lane), 1, words);
        if (words[0] < masks->chance[bank * LANES + lane][occupied] << MASK_DIGITS)
          bits_toggle(mask[layer].word, lane);
      }
}

const Lanes *lane_masks_draw(LaneMasks *masks, int bank, int i, const LaneRungs *rungs,
                             const Stream *stream) {
  const MaskOdds *odds = &masks->odds[bank][i];
  if (!lanes_any(&odds->lanes))
    return NULL;
  const Slab *slab = &masks->slab;
  const LaneKernel *kernel = masks->kernel->lanes;
  int first = slab->low / BLOCK_LAYERS;
  int blocks = (slab->low + slab->layers - 1) / BLOCK_LAYERS - first + 1;
  masks->kernel->random_words(stream, (uint32_t)first * RANDOM_BLOCK / 2, blocks, masks->words);
  kernel->cut_offsets(masks->words, blocks, masks->blocks);
  const RingOffset *offsets =
      (RingOffset *)masks->words + (ptrdiff_t)(slab->low % BLOCK_LAYERS) * MASK_DIGITS;
  Lanes *column = masks->columns + i * slab->pitch,
        *tied = masks->columns + MAX_ACROSS * slab->pitch;
  if (kernel->draw_mask(rungs, odds, masks->fair, offsets, column + slab->first, tied))
    break_ties(masks, bank, rungs, stream, tied, column + slab->first);
  return column;
}
