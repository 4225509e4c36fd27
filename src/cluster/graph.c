#include "graph.h"

#include <stdlib.h>
#include <string.h>

#include "z2surf/base/memory.h"

enum { HEAD_LOOPS, HEAD_ROOTS, HEAD_ENDS, HEAD_WORDS };
enum { END_WORDS = sizeof(End) / sizeof(uint64_t) };

void list_grow(List *list, size_t count, size_t size) {
  list->capacity = list->count + count + list->capacity / 2;
  list->items = reallocate(list->items, list->capacity, size);
}

void graph_clear(Graph *graph) {
  graph->nodes.count = graph->ends.count = graph->exported.count = 0;
  graph->loops = 0;
}

void graph_destroy(Graph *graph) {
  free(graph->nodes.items);
  free(graph->ends.items);
  free(graph->spare.items);
  free(graph->exported.items);
}

void graph_join(Graph *graph, uint32_t a, uint32_t b, unsigned winding) {
  Node *nodes = graph->nodes.items;
  a = graph_root(graph, a, &winding);
  b = graph_root(graph, b, &winding);
  if (a == b) {
    graph->loops |= 1U << winding;
    return;
  }
  uint32_t root = nodes[a].key < nodes[b].key ? a : b, child = a ^ b ^ root;
  nodes[child].parent = root;
  nodes[child].winding = (uint8_t)winding;
}

void graph_add_ends(Graph *graph, const End *ends, size_t count, uint32_t first_node) {
  const End *old = graph->ends.items;
  size_t old_count = graph->ends.count, i = 0, kept = 0;
  graph->spare.count = 0;
  End *open = list_extend(&graph->spare, old_count + count, sizeof(End));
  for (size_t j = 0; j < count; j++) {
    End end = ends[j];
    end.node += first_node;
    while (i < old_count && old[i].bond < end.bond)
      open[kept++] = old[i++];
    if (i < old_count && old[i].bond == end.bond) {
      graph_join(graph, old[i].node, end.node, old[i].winding ^ end.winding);
      i++;
    } else {
      open[kept++] = end;
    }
  }
  while (i < old_count)
    open[kept++] = old[i++];
  List merged = graph->spare;
  merged.count = kept;
  graph->spare = graph->ends;
  graph->ends = merged;
}

void graph_export(Graph *graph, List *message) {
  Node *nodes = graph->nodes.items;
  End *ends = graph->ends.items;
  uint32_t *place = allocate(graph->nodes.count, sizeof *place); /* among the roots, from 1 */
  for (size_t i = 0; i < graph->ends.count; i++) {
    uint32_t root = graph_root(graph, ends[i].node, &ends[i].winding);
    if (!place[root]) {
      *(uint32_t *)list_extend(&graph->exported, 1, sizeof root) = root;
      place[root] = (uint32_t)graph->exported.count;
    }
    ends[i].node = place[root] - 1;
  }
  free(place);

  size_t roots = graph->exported.count;
  message->count = 0;
  uint64_t *words =
      list_extend(message, HEAD_WORDS + roots + END_WORDS * graph->ends.count, sizeof *words);
  words[HEAD_LOOPS] = graph->loops;
  words[HEAD_ROOTS] = roots;
  words[HEAD_ENDS] = graph->ends.count;
  for (size_t i = 0; i < roots; i++)
    words[HEAD_WORDS + i] = nodes[((uint32_t *)graph->exported.items)[i]].key;
  if (graph->ends.count > 0)
    memcpy(words + HEAD_WORDS + roots, ends, graph->ends.count * sizeof *ends);
}

void graph_import(Graph *graph, const uint64_t *message) {
  uint32_t first = (uint32_t)graph->nodes.count;
  size_t roots = message[HEAD_ROOTS];
  Node *nodes = list_extend(&graph->nodes, roots, sizeof *nodes);
  for (uint32_t i = 0; i < roots; i++)
    nodes[i] = (Node){message[HEAD_WORDS + i], first + i, 0};
  graph->loops |= (unsigned)message[HEAD_LOOPS];
  graph_add_ends(graph, (const End *)(message + HEAD_WORDS + roots), message[HEAD_ENDS], first);
}

void graph_accept_signs(Graph *graph, const List *sent, const uint8_t *signs) {
  Node *nodes = graph->nodes.items;
  const uint32_t *roots = sent->items;
  for (size_t i = 0; i < sent->count; i++)
    nodes[roots[i]].key = (nodes[roots[i]].key & ~UINT64_C(1)) | signs[i];
}

unsigned graph_sign(Graph *graph, uint32_t node, unsigned twist) {
  Node *nodes = graph->nodes.items;
  unsigned winding = 0;
  uint32_t root = graph_root(graph, node, &winding);
  return (unsigned)(nodes[root].key & 1) ^ (unsigned)__builtin_parity(twist & winding);
}
