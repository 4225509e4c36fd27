#include "tree.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/bits.h"
#include "z2surf/random/stream.h"

enum { TAG_UP = 18, TAG_DOWN, TWISTS = 8 };

/* The axis along which a box of the grid is longest on the lattice, or -1 for a single rank. */
static int axis_to_halve(const Block *block, const Box *ranks) {
  int best = -1;
  double longest = 0;
  for (int axis = 0; axis < MAX_DIMENSION; axis++) {
    int parts = ranks->high[axis] - ranks->low[axis];
    double length = (double)parts * block->extent[axis] / block->parts[axis];
    if (parts > 1 && length >= longest) {
      longest = length;
      best = axis;
    }
  }
  return best;
}

/* A box of ranks is led by its lowest corner. */
Tree tree_make(const Block *block, MPI_Comm comm) {
  Tree tree = {.comm = comm, .parent = TREE_NO_PARENT};
  Box ranks = {{0}, {0}};
  memcpy(ranks.high, block->parts, sizeof ranks.high);
  int self = block_rank_at(block, block->part);
  for (int axis = 0; (axis = axis_to_halve(block, &ranks)) >= 0;) {
    Box upper = ranks;
    upper.low[axis] = ranks.high[axis] = (ranks.low[axis] + ranks.high[axis] + 1) / 2;
    int leader = block_rank_at(block, ranks.low), deputy = block_rank_at(block, upper.low);
    if (self == leader)
      tree.children[tree.child_count++] = deputy;
    if (self == deputy)
      tree.parent = leader;
    if (block->part[axis] >= upper.low[axis])
      ranks = upper;
  }
  return tree;
}

void tree_destroy(Tree *tree) {
  free(tree->message.items);
  free(tree->signs.items);
}

static void absorb_child(Tree *tree, Graph *graph, int child) {
  MPI_Status status;
  int words = 0;
  MPI_Probe(child, TAG_UP, tree->comm, &status);
  MPI_Get_count(&status, MPI_UINT64_T, &words);
  tree->message.count = 0;
  uint64_t *message = list_extend(&tree->message, (size_t)words, sizeof *message);
  MPI_Recv(message, words, MPI_UINT64_T, child, TAG_UP, tree->comm, MPI_STATUS_IGNORE);
  graph_import(graph, message);
}

static Verdict draw_twist(unsigned loops, uint64_t word) {
  unsigned allowed = (1U << TWISTS) - 1;
  for (unsigned twist = 0; twist < TWISTS; twist++)
    for (unsigned winding = 0; winding < TWISTS; winding++)
      if (loops >> winding & 1 && __builtin_parity(twist & winding))
        allowed &= ~(1U << twist);
  unsigned rest = allowed;
  for (int skipped = random_below(&word, bits_count(allowed)); skipped > 0; skipped--)
    rest &= rest - 1;
  return (Verdict){(uint8_t)allowed, (uint8_t)bits_lowest(rest)};
}

/* A message down the tree is the verdict, then a sign for each root that came up. */
static uint8_t *downward_message(Tree *tree, size_t roots) {
  tree->signs.count = 0;
  return list_extend(&tree->signs, sizeof(Verdict) + roots, 1);
}

static Verdict ask_parent(Tree *tree, Graph *graph) {
  graph_export(graph, &tree->message);
  MPI_Send(tree->message.items, (int)tree->message.count, MPI_UINT64_T, tree->parent, TAG_UP,
           tree->comm);
  uint8_t *answer = downward_message(tree, graph->exported.count);
  MPI_Recv(answer, (int)tree->signs.count, MPI_UINT8_T, tree->parent, TAG_DOWN, tree->comm,
           MPI_STATUS_IGNORE);
  Verdict verdict;
  memcpy(&verdict, answer, sizeof verdict);
  graph_accept_signs(graph, &graph->exported, answer + sizeof verdict);
  return verdict;
}

static void answer_child(Tree *tree, Graph *graph, int child, Verdict verdict, size_t first,
                         size_t end) {
  uint8_t *answer = downward_message(tree, end - first);
  memcpy(answer, &verdict, sizeof verdict);
  for (size_t node = first; node < end; node++)
    answer[sizeof verdict + node - first] =
        (uint8_t)graph_sign(graph, (uint32_t)node, verdict.twist);
  MPI_Send(answer, (int)tree->signs.count, MPI_UINT8_T, child, TAG_DOWN, tree->comm);
}

Verdict tree_merge(Tree *tree, Graph *graph, uint64_t word) {
  size_t nodes[TREE_DEPTH + 1]; /* child i brought the nodes from nodes[i + 1] up to nodes[i] */
  nodes[tree->child_count] = graph->nodes.count;
  for (int i = tree->child_count - 1; i >= 0; i--) {
    absorb_child(tree, graph, tree->children[i]);
    nodes[i] = graph->nodes.count;
  }
  Verdict verdict =
      tree->parent == TREE_NO_PARENT ? draw_twist(graph->loops, word) : ask_parent(tree, graph);
  for (int i = 0; i < tree->child_count; i++)
    answer_child(tree, graph, tree->children[i], verdict, nodes[i + 1], nodes[i]);
  return verdict;
}
