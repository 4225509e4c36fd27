/* The clusters that touch a face, joined by the bonds across faces. Nothing here communicates.
 *
 * A winding has a bit for each axis: whether a path crosses the lattice's boundary along it an
 * odd number of times. A twist has the same bits, and the sign changes along a path by the parity
 * of twist & winding. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* A node stands for its smallest cube, and a root is the smallest node of its cluster. */
typedef struct {
  uint64_t key; /* twice that cube's number on the whole lattice, plus the sign drawn for it */
  uint32_t parent;
  uint8_t winding; /* of the path to the parent */
} Node;

/* One end of a bond whose other end is not in the graph yet. */
typedef struct {
  uint64_t bond; /* the same at both ends */
  uint32_t node;
  uint32_t winding; /* from the node to the middle of the bond */
} End;

typedef struct {
  void *items;
  size_t count, capacity;
} List;

void list_grow(List *list, size_t count, size_t size);

/* Makes room for `count` more items, counts them, and returns the first. */
static inline void *list_extend(List *list, size_t count, size_t size) {
  if (!list->items || list->count + count > list->capacity)
    list_grow(list, count, size);
  list->count += count;
  return (char *)list->items + (list->count - count) * size;
}

typedef struct {
  List nodes;
  List ends, spare; /* sorted by bond */
  List exported;    /* the roots that graph_export() sent on */
  unsigned loops;   /* a bit for each winding that a closed loop of bonds has */
} Graph;

void graph_clear(Graph *graph);
void graph_destroy(Graph *graph);

static inline uint32_t graph_add_node(Graph *graph, uint64_t key) {
  uint32_t node = (uint32_t)graph->nodes.count;
  *(Node *)list_extend(&graph->nodes, 1, sizeof(Node)) = (Node){key, node, 0};
  return node;
}

/* Adds the winding of the path there to `winding`, and shortens that path. Roots and their children
 * need no branch between them: a root is its own parent, with no winding. */
static inline uint32_t graph_root(Graph *graph, uint32_t node, unsigned *winding) {
  Node *nodes = graph->nodes.items, *own = &nodes[node];
  while (nodes[own->parent].parent != own->parent) {
    const Node *parent = &nodes[own->parent];
    own->winding ^= parent->winding;
    own->parent = parent->parent;
    *winding ^= own->winding;
    own = &nodes[own->parent];
  }
  *winding ^= own->winding;
  return own->parent;
}

void graph_join(Graph *graph, uint32_t a, uint32_t b, unsigned winding);

/* Adds ends, sorted by bond, whose nodes count from `first_node`, and joins those that meet. */
void graph_add_ends(Graph *graph, const End *ends, size_t count, uint32_t first_node);

/* Writes, as 64-bit words, the part that can still grow: its ends and their roots. */
void graph_export(Graph *graph, List *message);

/* Adds what another graph exported. Its roots become the last nodes, in their order. */
void graph_import(Graph *graph, const uint64_t *message);

/* Takes the final signs of a list of roots, such as the exported ones. */
void graph_accept_signs(Graph *graph, const List *sent, const uint8_t *signs);

unsigned graph_sign(Graph *graph, uint32_t node, unsigned twist);
