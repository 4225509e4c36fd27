#include "lane_tables.h"

#include <stdlib.h>

#include "lane_parts.h"
#include "z2surf/base/memory.h"

typedef struct {
  LaneTables *tables;
  const Slab *slab;
  Lanes *sheets; /* of a bank, once they are numbered */
  Lanes lanes;
} SheetMaker;

static void add_to_sheet(void *context, int axis, const int x[MAX_ACROSS]) {
  SheetMaker *maker = context;
  int32_t place = slab_place(maker->slab, x);
  int32_t *sheet = &maker->tables->sheet_of[axis * maker->slab->places + place];
  if (*sheet == NO_SHEET)
    *sheet = place == 0 ? axis : maker->tables->sheet_count++;
  if (maker->sheets)
    lanes_toggle(&maker->sheets[*sheet], &maker->lanes);
}

static void make_sheets(LaneTables *tables, const Stations *stations, const Slab *slab) {
  tables->sheet_of = allocate(2 * (size_t)slab->places, sizeof *tables->sheet_of);
  for (int64_t i = 0; i < 2 * slab->places; i++)
    tables->sheet_of[i] = NO_SHEET;
  tables->sheet_count = MASKED_SHEETS;
  SheetMaker maker = {tables, slab, NULL, {{0}}};
  const Station *end = stations->at + stations->count;
  for (const Station *station = stations->at; station < end; station++) {
    sheet_visit(station, add_to_sheet, &maker);
    if (station->level > 0)
      add_to_sheet(&maker, station->axis, (int[MAX_ACROSS]){0});
  }
  tables->sheets =
      allocate_aligned((size_t)stations->choice.banks * (size_t)tables->sheet_count, sizeof(Lanes));
  for (int bank = 0; bank < stations->choice.banks; bank++)
    for (const Station *station = stations->at; station < end; station++) {
      maker.sheets = tables->sheets + (ptrdiff_t)bank * tables->sheet_count;
      maker.lanes = station_lanes(station, bank);
      if (lanes_any(&maker.lanes))
        sheet_visit(station, add_to_sheet, &maker);
    }
}

/* The face across an axis is the ladder along the other. */
static SpinColumn spin_column(const LaneTables *tables, const Slab *slab, int32_t place) {
  SpinColumn column = {.own = place};
  for (int side = 0; side < 4; side++) {
    int axis = side / 2;
    column.side[side] = slab_neighbour(slab, place, axis, side % 2 ? 1 : -1);
    column.sheet[side] =
        tables->sheet_of[(1 - axis) * slab->places + (side % 2 ? column.side[side] : place)];
  }
  return column;
}

static FaceColumn face_column(const Slab *slab, int32_t place, int kind) {
  /* Each pair of faces: its component, and the axis across it, or -1 for direction 0. */
  static const int pairs[MAX_CUBE_KINDS][3][2] = {{{3, 2}, {4, 1}, {5, 0}},
                                                  {{3, -1}, {0, 1}, {1, 0}},
                                                  {{4, -1}, {0, 2}, {2, 0}},
                                                  {{5, -1}, {1, 2}, {2, 1}}};
  FaceColumn column;
  for (int face = 0; face < 6; face++) {
    int component = pairs[kind][face / 2][0], across = pairs[kind][face / 2][1];
    column.face[face] = (int32_t)(component * slab->places) +
                        (face % 2 && across >= 0 ? slab_neighbour(slab, place, across, 1) : place);
  }
  return column;
}

static PatchTable patch_table(const LaneTables *tables, const Slab *slab, const Patch *patch) {
  PatchTable table = {.places = allocate((size_t)patch_columns(patch), sizeof(int32_t))};
  int x[MAX_ACROSS];
  for (x[0] = patch->low[0]; x[0] < patch->high[0]; x[0]++)
    for (x[1] = patch->low[1]; x[1] < patch->high[1]; x[1]++)
      for (x[2] = patch->low[2]; x[2] < patch->high[2]; x[2]++)
        table.places[table.count++] = slab_place(slab, x);
  for (int kind = 0; kind < tables->kinds; kind++) {
    table.columns[kind] = allocate((size_t)table.count, tables->column_size);
    for (int64_t i = 0; i < table.count; i++)
      if (tables->kinds == 1)
        ((SpinColumn *)table.columns[kind])[i] = spin_column(tables, slab, table.places[i]);
      else
        ((FaceColumn *)table.columns[kind])[i] = face_column(slab, table.places[i], kind);
  }
  return table;
}

/* Each odd layer follows its even neighbours: 0, 2, 1, 4, 3, ..., and the last layer comes last. */
static int layer_in_turn(int turn, int layers) {
  if (turn == 0 || turn == layers - 1 || (turn == layers - 2 && layers % 2))
    return turn;
  return turn % 2 ? turn + 1 : turn - 1;
}

/* Appends the turns of the layers from `low` up to `high`, in stretches of about equal length. */
static void add_stretches(LayerOrder *order, const Slab *slab, int low, int high) {
  const int layers = slab->layers, size = sizeof(Lanes), count = high - low;
  bool cut = slab->ranks > 1;
  ASSUME(layers > 0);
  for (int pieces = (count + STRETCH_LAYERS - 1) / STRETCH_LAYERS, left = count, turn = 0;
       pieces > 0; pieces--) {
    LayerTurn *turns = order->turns + order->turn_count;
    Stretch stretch = {turns, 0, layers, 0};
    for (int length = left / pieces; stretch.count < length; turn++) {
      int layer = layer_in_turn(turn, layers);
      if (layer < low || layer >= high)
        continue;
      turns[stretch.count++] = (LayerTurn){size * (layer + slab->first),
                                           size * (cut ? layer : (layer + layers - 1) % layers),
                                           size * (cut ? layer + 2 : (layer + 1) % layers), layer};
      stretch.low = min_int(stretch.low, layer);
      stretch.high = max_int(stretch.high, layer + 1);
    }
    for (int i = 0; i < stretch.count; i++)
      turns[i].draw -= stretch.low;
    left -= stretch.count;
    order->turn_count += stretch.count;
    order->stretches[order->stretch_count++] = stretch;
  }
}

static LayerOrder order_layers(const Slab *slab, bool hiding) {
  int layers = slab->layers;
  LayerOrder order = {.turns = allocate((size_t)layers, sizeof(LayerTurn)),
                      .stretches = allocate((size_t)layers / STRETCH_LAYERS + 4, sizeof(Stretch))};
  if (slab->ranks == 1) {
    add_stretches(&order, slab, 0, layers);
    return order;
  }
  /* An even layer needs none of its neighbours first, so the upper half can go ahead. */
  int middle = hiding ? max_int(1, layers / 4 * 2) : 0;
  add_stretches(&order, slab, 0, hiding);
  add_stretches(&order, slab, middle, layers - 1);
  order.last = order.stretch_count;
  add_stretches(&order, slab, layers - 1, layers);
  add_stretches(&order, slab, hiding, middle);
  return order;
}

static void destroy_order(LayerOrder *order) {
  free(order->turns);
  free(order->stretches);
}

LaneTables lane_tables_create(const Stations *stations, const Patches *patches, const Slab *slab) {
  bool spins = slab->components == 1;
  LaneTables tables = {.kinds = spins ? 1 : MAX_CUBE_KINDS,
                       .column_size = spins ? sizeof(SpinColumn) : sizeof(FaceColumn),
                       .patch_count = patches->count};
  if (spins)
    make_sheets(&tables, stations, slab);
  for (int p = 0; p < patches->count; p++)
    tables.patches[p] = patch_table(&tables, slab, &patches->at[p]);
  tables.hiding = order_layers(slab, true);
  tables.streaming = order_layers(slab, false);
  return tables;
}

void lane_tables_destroy(LaneTables *tables) {
  for (PatchTable *table = tables->patches; table < tables->patches + tables->patch_count;
       table++) {
    free(table->places);
    for (int kind = 0; kind < tables->kinds; kind++)
      free(table->columns[kind]);
  }
  free(tables->sheet_of);
  free(tables->sheets);
  destroy_order(&tables->hiding);
  destroy_order(&tables->streaming);
}

double lane_tables_bytes(const Slab *slab, const Patches *patches) {
  bool spins = slab->components == 1;
  double each =
      sizeof(int32_t) + (spins ? sizeof(SpinColumn) : MAX_CUBE_KINDS * sizeof(FaceColumn));
  double bytes = spins ? 2 * sizeof(int32_t) * (double)slab->places : 0;
  for (int p = 0; p < patches->count; p++)
    bytes += each * (double)patch_columns(&patches->at[p]);
  return bytes;
}
