#include "z2surf/snake/lane_sweep.h"

#include <stdlib.h>

#include "lane_halo.h"
#include "lane_masks.h"
#include "lane_parts.h"
#include "lane_tables.h"
#include "z2surf/base/memory.h"
#include "z2surf/model/plaquette.h"

/* Columns come in tiles. The offset of a tile's column c in layer z has the number
 * (tile * TILE * L0 + z * the tile's columns + c) among those of its stream. */
enum { TILE = 64, BLOCK_OFFSETS = 4 * RANDOM_BLOCK, MOST_BLOCKS = STRETCH_LAYERS + 4 };

/* A bank's random streams: each adds a kind of cube, or an axis. */
enum { USE_CUBES = 0, USE_MASK = 4, USE_HEAT = 8, USES = 16 };

struct LaneSweeper {
  const Kernel *kernel;
  Stopwatch *stopwatch;
  Slab slab;
  int length;
  LaneTables tables;
  LaneHalo halo;
  LaneMasks *masks;
  Ring *plain, *lazy;
  Lanes *scratch;
  uint64_t *words;
};

LaneSweeper *lane_sweeper_create(const Model *model, const Stations *stations,
                                 const Patches *patches, MPI_Comm comm, const Kernel *kernel,
                                 Stopwatch *stopwatch) {
  int rank = 0, ranks = 0;
  MPI_Comm_rank(comm, &rank);
  MPI_Comm_size(comm, &ranks);
  Slab slab = slab_make(&model->geometry, ranks, rank);
  double t = plaquette_weight(model);
  LaneSweeper *sweeper = allocate(1, sizeof *sweeper);
  /* A cube with three occupied faces always flips, and in a fixed order a small lattice can be
   * caught among such states. So sweeps of the whole lattice leave each cube alone now and then,
   * which lets them lead from any state to any other. */
  *sweeper = (LaneSweeper){kernel,
                           stopwatch,
                           slab,
                           model->geometry.extent[0],
                           lane_tables_create(stations, patches, &slab),
                           lane_halo_create(&slab, comm),
                           lane_masks_create(stations, t, &slab, kernel),
                           ring_of_cubes(t, 0),
                           ring_of_cubes(t, 1),
                           allocate_aligned(4 * (size_t)slab.pitch, sizeof(Lanes)),
                           allocate_aligned((size_t)MOST_BLOCKS * RANDOM_BLOCK, sizeof(uint64_t))};
  return sweeper;
}

void lane_sweeper_destroy(LaneSweeper *sweeper) {
  lane_tables_destroy(&sweeper->tables);
  lane_halo_destroy(&sweeper->halo);
  lane_masks_destroy(sweeper->masks);
  free(sweeper->plain);
  free(sweeper->lazy);
  free(sweeper->scratch);
  free(sweeper->words);
  free(sweeper);
}

double lane_sweeper_bytes(const Slab *slab, const Patches *patches) {
  return lane_tables_bytes(slab, patches) + lane_halo_bytes(slab) + 2 * sizeof(Ring) +
         8 * sizeof(Lanes) * (double)slab->pitch;
}

/* The offsets with the numbers from `first` up to `end`. */
static const RingOffset *draw_offsets(LaneSweeper *sweeper, const Stream *stream, int64_t first,
                                      int64_t end) {
  int64_t block = first / BLOCK_OFFSETS;
  int blocks = (int)((end - 1) / BLOCK_OFFSETS - block + 1), with_leftover[MOST_BLOCKS];
  sweeper->kernel->random_words(stream, (uint32_t)(block * RANDOM_BLOCK / 2), blocks,
                                sweeper->words);
  RingOffset *offsets = (RingOffset *)sweeper->words;
  int count = sweeper->kernel->lanes->cut_offsets(sweeper->words, blocks, with_leftover);
  for (int i = 0; i < count; i++)
    for (int w = RANDOM_BLOCK * with_leftover[i], n = 0; n < RANDOM_BLOCK; n++, w++) {
      const uint64_t each = UINT64_C(0x0001000100010001);
      for (uint64_t rest = (sweeper->words[w] + RING_LEFTOVER * each) & RING_SIZE * each; rest;
           rest &= rest - 1) {
        int64_t own = 4 * w + bits_lowest(rest) / 16, number = block * BLOCK_OFFSETS + own;
        uint64_t words[2];
        stream_draw(stream, (uint32_t)(number / 8), 1 + (unsigned)(number % 8), words);
        offsets[own] = ring_deeper_offset(words[0]);
      }
    }
  return offsets + first % BLOCK_OFFSETS;
}

typedef struct {
  LanePass pass;
  const PatchTable *patch;
  Seed seed;
  int64_t step;
  int purpose;
} Sweeping;

static bool is_large(const Slab *slab, const PatchTable *patch) {
  const int64_t cached = 4096; /* vectors */
  return patch->count * slab->pitch > cached;
}

/* A stretch of a cut lattice skips a part of each column, which defeats the processor's own
 * guesses. */
static void fetch_ahead(const Slab *slab, const Stretch *stretch, const PatchTable *patch,
                        int32_t fetch[2]) {
  const int on_their_way = 48, size = sizeof(Lanes);
  int layers = stretch->high - stretch->low + 2;
  fetch[0] = fetch[1] = 0;
  if (slab->ranks == 1 || !is_large(slab, patch) || layers > on_their_way)
    return;
  fetch[0] = size * ((on_their_way + layers - 1) / layers * (int)slab->pitch + stretch->low);
  fetch[1] = fetch[0] + size * layers;
}

static void flip_stretch(LaneSweeper *sweeper, Sweeping *sweeping, const Stretch *stretch,
                         int kind) {
  const LaneTables *tables = &sweeper->tables;
  const LaneKernel *kernel = sweeper->kernel->lanes;
  LanePass *pass = &sweeping->pass;
  Stream stream = stream_make(sweeping->seed, sweeping->step, sweeping->purpose + kind);
  pass->turns = stretch->turns;
  pass->turn_count = stretch->count;
  pass->along_lines = kind > 0;
  fetch_ahead(&sweeper->slab, stretch, sweeping->patch, pass->fetch);
  for (int64_t first = 0; first < sweeping->patch->count; first += TILE) {
    int64_t width = pass->column_count = (int)min_int64(TILE, sweeping->patch->count - first);
    int64_t start = first * sweeper->length + sweeper->slab.low * width;
    pass->offsets =
        draw_offsets(sweeper, &stream, start + stretch->low * width, start + stretch->high * width);
    pass->columns = (char *)sweeping->patch->columns[kind] + (size_t)first * tables->column_size;
    (tables->kinds == 1 ? kernel->flip_spins : kernel->flip_faces)(pass);
  }
}

static void exchange(LaneSweeper *sweeper, const Sweeping *sweeping, HaloWay way, bool sending) {
  if (sweeper->slab.ranks == 1)
    return;
  stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
  if (sending)
    lane_halo_send(&sweeper->halo, way, sweeping->pass.field, sweeping->patch->places,
                   sweeping->patch->count);
  else
    lane_halo_receive(&sweeper->halo, way, sweeping->pass.field);
  stopwatch_lap(sweeper->stopwatch, PHASE_HALO);
}

static void flip_patch(LaneSweeper *sweeper, Sweeping *sweeping) {
  const LaneTables *tables = &sweeper->tables;
  const LayerOrder *order =
      is_large(&sweeper->slab, sweeping->patch) ? &tables->streaming : &tables->hiding;
  exchange(sweeper, sweeping, HALO_UP, false);
  for (int s = 0; s < order->stretch_count && tables->kinds > 1; s++)
    flip_stretch(sweeper, sweeping, &order->stretches[s], 0);
  for (int s = 0; s < order->stretch_count; s++) {
    if (s == order->last)
      exchange(sweeper, sweeping, HALO_DOWN, false);
    for (int kind = tables->kinds > 1; kind < tables->kinds; kind++)
      flip_stretch(sweeper, sweeping, &order->stretches[s], kind);
    if (s == 0 || s == order->last)
      exchange(sweeper, sweeping, s == 0 ? HALO_DOWN : HALO_UP, true);
  }
}

static Sweeping sweeping_of(const LaneSweeper *sweeper, LaneField *field, int bank, int patch,
                            int use) {
  const LaneTables *tables = &sweeper->tables;
  bool whole = patch == tables->patch_count - 1;
  return (Sweeping){.pass = {.field = lane_field_bank(field, bank),
                             .pitch = sweeper->slab.pitch,
                             .ring = whole ? sweeper->lazy : sweeper->plain,
                             .lazy = whole,
                             .sheets = tables->sheets
                                           ? tables->sheets + (ptrdiff_t)bank * tables->sheet_count
                                           : NULL,
                             .scratch = sweeper->scratch},
                    .patch = &tables->patches[patch],
                    .purpose = PURPOSE_SNAKE + USES * bank + use};
}

LaneRungs lane_sweep_ladder(const LaneSweeper *sweeper, const LaneField *field, int bank, int i,
                            int32_t place) {
  const Slab *slab = &sweeper->slab;
  const LaneTables *tables = &sweeper->tables;
  Lanes *lanes = lane_field_bank(field, bank);
  if (slab->components > 1)
    return (LaneRungs){slab_column(slab, lanes, ladder_component(i), place), NULL, NULL,
                       slab->layers};
  int32_t sheet = tables->sheet_of[i * slab->places + place];
  return (LaneRungs){slab_column(slab, lanes, 0, place),
                     slab_column(slab, lanes, 0, slab_neighbour(slab, place, 1 - i, -1)),
                     sheet == NO_SHEET ? NULL : &tables->sheets[bank * tables->sheet_count + sheet],
                     slab->layers};
}

/* Plaquettes take a mask into the field itself, for the length of the sweep. */
static void toggle_masks(const Slab *slab, Lanes *bank, const Lanes *const masks[MAX_ACROSS]) {
  for (int i = 0; i < MAX_ACROSS && slab->components > 1; i++)
    for (int layer = 0; masks[i] && layer < slab->layers; layer++)
      lanes_toggle(slab_column(slab, bank, ladder_component(i), 0) + layer,
                   masks[i] + slab->first + layer);
}

void lane_sweep(LaneSweeper *sweeper, LaneField *field, int bank, int patch, Seed seed,
                int64_t step) {
  Sweeping sweeping = sweeping_of(sweeper, field, bank, patch, USE_CUBES);
  sweeping.seed = seed;
  sweeping.step = step;
  const Lanes *masks[MAX_ACROSS] = {0};
  for (int i = 0; sweeper->masks && i < (sweeper->slab.components > 1 ? 3 : 2); i++) {
    LaneRungs rungs = lane_sweep_ladder(sweeper, field, bank, i, 0);
    Stream stream = stream_make(seed, step, PURPOSE_SNAKE + USES * bank + USE_MASK + i);
    masks[i] = lane_masks_draw(sweeper->masks, bank, i, &rungs, &stream);
  }
  for (int i = 0; i < MASKED_SHEETS; i++)
    sweeping.pass.masks[i] = masks[i];
  toggle_masks(&sweeper->slab, sweeping.pass.field, masks);
  flip_patch(sweeper, &sweeping);
  toggle_masks(&sweeper->slab, sweeping.pass.field, masks);
  stopwatch_lap(sweeper->stopwatch, PHASE_CUBES);
}

void lane_sweep_finish(LaneSweeper *sweeper, LaneField *field, int bank) {
  lane_halo_receive(&sweeper->halo, HALO_UP, lane_field_bank(field, bank));
  stopwatch_lap(sweeper->stopwatch, PHASE_HALO);
}

void lane_sweep_heat(LaneSweeper *sweeper, LaneField *field, Seed seed) {
  const uint64_t half = UINT64_C(1) << (RING_BITS - 1);
  Ring *ring = ring_create((uint64_t[RING_VALUES]){[3] = half, [4] = half});
  for (int bank = 0; bank < field->banks; bank++) {
    Sweeping sweeping =
        sweeping_of(sweeper, field, bank, sweeper->tables.patch_count - 1, USE_HEAT);
    sweeping.seed = seed;
    sweeping.pass.ring = ring;
    flip_patch(sweeper, &sweeping);
    lane_sweep_finish(sweeper, field, bank);
  }
  free(ring);
}

/* Plaquettes have no lasting ghosts: each sweep fetches what it needs. */
void lane_sweep_refresh(LaneSweeper *sweeper, LaneField *field) {
  const PatchTable *whole = &sweeper->tables.patches[sweeper->tables.patch_count - 1];
  for (int bank = 0; bank < field->banks && sweeper->slab.components == 1; bank++)
    for (HaloWay way = HALO_DOWN; way <= HALO_UP; way++) {
      lane_halo_send(&sweeper->halo, way, lane_field_bank(field, bank), whole->places,
                     whole->count);
      lane_halo_receive(&sweeper->halo, way, lane_field_bank(field, bank));
    }
}
