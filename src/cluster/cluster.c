#include "z2surf/cluster/cluster.h"

#include <stdlib.h>

#include "faces.h"
#include "label.h"
#include "rebuild.h"
#include "tree.h"
#include "z2surf/base/memory.h"
#include "z2surf/lattice/layer.h"

struct Cluster {
  const Block *block;
  const Sweeper *sweeper;
  Bernoulli bond_odds, sign_odds;
  uint32_t *labels;
  uint64_t *signs; /* laid out as a plane of the field */
  Graph graph;
  Faces faces;
  Tree tree;
  List roots; /* by node: the root that it stands for */
};

static Bernoulli bernoulli_of(double probability) {
  return bernoulli_make((double[]){probability, probability, probability});
}

Cluster *cluster_create(const Block *block, MPI_Comm comm, double bond_probability,
                        const Sweeper *sweeper) {
  Cluster *cluster = allocate(1, sizeof *cluster);
  *cluster =
      (Cluster){.block = block,
                .sweeper = sweeper,
                .bond_odds = bernoulli_of(bond_probability),
                .sign_odds = bernoulli_of(0.5),
                .labels = allocate_aligned((size_t)box_volume(&block->box), sizeof(uint32_t)),
                .signs = allocate_aligned((size_t)block->plane_stride, sizeof(uint64_t)),
                .faces = {.block = block, .comm = comm},
                .tree = tree_make(block, comm)};
  return cluster;
}

void cluster_destroy(Cluster *cluster) {
  free(cluster->labels);
  free(cluster->signs);
  graph_destroy(&cluster->graph);
  faces_destroy(&cluster->faces);
  tree_destroy(&cluster->tree);
  free(cluster->roots.items);
  free(cluster);
}

int64_t cluster_bytes(const Block *block) {
  const int64_t bytes_a_face_cube = 16; /* near the critical point, where one in four has a bond */
  int64_t cubes = box_volume(&block->box), faces = 0;
  for (int axis = 0; axis < 3; axis++)
    faces += 2 * cubes / block_length(block, axis);
  return cubes * (int64_t)sizeof(uint32_t) + block->plane_stride * (int64_t)sizeof(uint64_t) +
         faces * bytes_a_face_cube;
}

/* Fills the owned bits of a plane at random. With `empty_only`, set bits become 0 for certain. */
static void draw_plane(const Cluster *cluster, Stream stream, const Bernoulli *odds,
                       bool empty_only, uint64_t *plane) {
  const Block *block = cluster->block;
  const Box *box = &block->box;
  int lanes = block_length(block, AXIS_LANE);
  int64_t words = (block->extent[AXIS_BIT] + 63) / 64;
  for (int row = box->low[AXIS_ROW]; row < box->high[AXIS_ROW]; row++)
    for (int word = block->first_word; word < block->first_word + block->words; word++) {
      uint64_t *bits = plane + block_row(block, 0, 0, row, word);
      uint64_t owned = bits_range(word, box->low[AXIS_BIT], box->high[AXIS_BIT]);
      for (int lane = 0; lane < lanes; lane++)
        bits[lane] = empty_only ? owned & ~bits[lane] : owned;
      int64_t item = (row * words + word) * block->extent[AXIS_LANE] + box->low[AXIS_LANE];
      cluster->sweeper->kernel->thin_bits(&stream, odds, (uint32_t)item, lanes, bits);
    }
}

static uint64_t global_number(const Block *block, const int x[MAX_DIMENSION]) {
  const int *extent = block->extent;
  return (uint64_t)(((int64_t)x[AXIS_ROW] * extent[AXIS_LANE] + x[AXIS_LANE]) * extent[AXIS_BIT] +
                    x[AXIS_BIT]);
}

/* Where a cube's label and sign are. */
typedef struct {
  uint32_t cube;
  int64_t bit;
} Root;

/* Makes the node of a cluster, and marks its root with it. */
static uint32_t add_node(Cluster *cluster, uint32_t root) {
  const Block *block = cluster->block;
  const int *low = block->box.low;
  uint32_t bits = (uint32_t)block_length(block, AXIS_BIT);
  uint32_t lanes = (uint32_t)block_length(block, AXIS_LANE);
  ASSUME(bits > 0 && lanes > 0);
  uint32_t column = root / bits, lane = column % lanes;
  int x[MAX_DIMENSION] = {low[AXIS_BIT] + (int)(root % bits), low[AXIS_LANE] + (int)lane,
                          low[AXIS_ROW] + (int)(column / lanes)};
  int64_t bit =
      64 * (block_row(block, 0, 0, x[AXIS_ROW], x[AXIS_BIT] >> 6) + lane) + (x[AXIS_BIT] & 63);
  uint32_t node = graph_add_node(&cluster->graph, global_number(block, x) << 1 |
                                                      (uint64_t)bits_get(cluster->signs, bit));
  *(Root *)list_extend(&cluster->roots, 1, sizeof(Root)) = (Root){root, bit};
  cluster->labels[root] = LABEL_MARK | node;
  return node;
}

/* The node of a cube's cluster; the first call for a cluster makes it. */
static inline uint32_t node_of(Cluster *cluster, uint32_t cube) {
  uint32_t root = label_root(cluster->labels, cube), label = cluster->labels[root];
  return label & LABEL_MARK ? label & ~LABEL_MARK : add_node(cluster, root);
}

/* Bonds in the block's first or ghost layer across an axis. Bit i is that of the cube i steps from
 * x: along the bits, or along the lanes in a face across the bits. */
static void add_face_bonds(Cluster *cluster, int axis, Layer layer, const int x[MAX_DIMENSION],
                           uint64_t bonds) {
  const Block *block = cluster->block;
  uint32_t stride[4] = {1}, first = 0;
  for (int i = 0; i < 3; i++) {
    stride[i + 1] = stride[i] * (uint32_t)block_length(block, i);
    first += stride[i] * (uint32_t)(x[i] - block->box.low[i]);
  }
  const uint32_t step = stride[axis == AXIS_BIT];
  const uint32_t winding = layer == LAYER_FIRST && x[axis] == 0 ? 1U << axis : 0;
  if (!block_is_cut(block, axis)) {
    for (; bonds; bonds &= bonds - 1) {
      uint32_t cube = first + step * (uint32_t)bits_lowest(bonds), node = node_of(cluster, cube);
      graph_join(&cluster->graph, node, node_of(cluster, cube + stride[axis + 1] - stride[axis]),
                 winding);
    }
    return;
  }
  /* A bond is named after the cube above it. */
  int above[MAX_DIMENSION] = {x[0], x[1], x[2]};
  if (layer == LAYER_GHOST)
    above[axis] = x[axis] + 1 < block->extent[axis] ? x[axis] + 1 : 0;
  uint64_t name = (uint64_t)axis * MAX_SITES + global_number(block, above);
  uint64_t name_step = axis == AXIS_BIT ? (uint64_t)block->extent[AXIS_BIT] : 1;
  for (; bonds; bonds &= bonds - 1) {
    uint32_t i = (uint32_t)bits_lowest(bonds), node = node_of(cluster, first + step * i);
    *(End *)list_extend(&cluster->faces.ends[axis][layer], 1, sizeof(End)) =
        (End){name + name_step * i, node, winding};
  }
}

/* Goes through a face in the order of the cubes' numbers, so that its ends come out sorted. */
static void add_face(Cluster *cluster, const Field *field, int axis, Layer layer) {
  const Block *block = cluster->block;
  Box face = block->box;
  face.low[axis] = layer == LAYER_FIRST ? face.low[axis] : face.high[axis] - 1;
  face.high[axis] = face.low[axis] + 1;
  int64_t beyond = block_offset(block, axis, face.low[axis] + (layer == LAYER_GHOST)) -
                   block_offset(block, axis, face.low[axis]);
  int plane = cluster->sweeper->orientation[0].face[axis], x[MAX_DIMENSION] = {0};
  const int lanes = axis == AXIS_BIT ? 64 : 1;
  for (x[AXIS_ROW] = face.low[AXIS_ROW]; x[AXIS_ROW] < face.high[AXIS_ROW]; x[AXIS_ROW]++)
    for (x[AXIS_LANE] = face.low[AXIS_LANE]; x[AXIS_LANE] < face.high[AXIS_LANE];
         x[AXIS_LANE] += lanes)
      for (x[AXIS_BIT] = face.low[AXIS_BIT]; x[AXIS_BIT] < face.high[AXIS_BIT];
           x[AXIS_BIT] += 64 - x[AXIS_BIT] % 64) {
        int64_t bit = block_bit(block, plane, x) + beyond;
        const uint64_t *words = field->words + (bit >> 6);
        uint64_t bonds = axis == AXIS_BIT ? 0 : *words >> (bit & 63);
        for (int i = 0; axis == AXIS_BIT && i < min_int(lanes, face.high[AXIS_LANE] - x[AXIS_LANE]);
             i++)
          bonds |= (words[i] >> (bit & 63) & 1) << i;
        add_face_bonds(cluster, axis, layer, x, bonds);
      }
}

static Verdict merge_faces(Cluster *cluster, const Field *bonds, Stream stream) {
  graph_clear(&cluster->graph);
  cluster->roots.count = 0;
  for (int axis = 0; axis < 3; axis++) {
    add_face(cluster, bonds, axis, LAYER_FIRST);
    if (block_is_cut(cluster->block, axis))
      add_face(cluster, bonds, axis, LAYER_GHOST);
  }
  uint64_t words[2];
  stream_draw(&stream, 0, 0, words);
  faces_join(&cluster->faces, &cluster->graph);
  Verdict verdict = tree_merge(&cluster->tree, &cluster->graph, words[0]);
  faces_fetch_signs(&cluster->faces, &cluster->graph, verdict.twist);
  const Root *roots = cluster->roots.items;
  for (uint32_t node = 0; node < cluster->roots.count; node++) {
    unsigned drawn = (unsigned)bits_get(cluster->signs, roots[node].bit);
    uint64_t changed = drawn ^ graph_sign(&cluster->graph, node, verdict.twist);
    cluster->signs[roots[node].bit >> 6] ^= changed << (roots[node].bit & 63);
    cluster->labels[roots[node].cube] = roots[node].cube;
  }
  return verdict;
}

/* The sheet across an axis wraps the plane of the other two. */
static unsigned sector_of(const Cluster *cluster, unsigned twist) {
  unsigned sector = 0;
  for (int axis = 0; axis < 3; axis++)
    sector |= (twist >> axis & 1) << cluster->sweeper->orientation[0].face[axis];
  return sector;
}

Outcome cluster_update(Cluster *cluster, Seed seed, int64_t step, Field *field) {
  const Block *block = cluster->block;
  const Sweeper *sweeper = cluster->sweeper;
  /* The bonds take the place of the surface, which is built anew at the end. */
  for (int plane = 0; plane < 3; plane++)
    draw_plane(cluster, stream_make(seed, step, PURPOSE_BONDS + plane), &cluster->bond_odds, true,
               field->words + plane * block->plane_stride);
  halo_refresh(sweeper->halo, field);
  draw_plane(cluster, stream_make(seed, step, PURPOSE_SIGNS), &cluster->sign_odds, false,
             cluster->signs);
  label_block(field, cluster->labels);
  stopwatch_lap(sweeper->stopwatch, PHASE_LABELS);

  Verdict verdict = merge_faces(cluster, field, stream_make(seed, step, PURPOSE_SECTOR));
  stopwatch_lap(sweeper->stopwatch, PHASE_MERGE);

  label_spread_signs(block, cluster->labels, cluster->signs);
  rebuild_surface(cluster->signs, verdict.twist, sweeper->halo, field);
  stopwatch_lap(sweeper->stopwatch, PHASE_LABELS);

  Outcome outcome = {0, sector_of(cluster, verdict.twist)};
  for (uint64_t rest = verdict.allowed; rest; rest &= rest - 1)
    outcome.allowed |= UINT64_C(1) << sector_of(cluster, (unsigned)bits_lowest(rest));
  return outcome;
}
