#include "faces.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

enum { TAG_COPIES = 20, TAG_SIGNS };

/* A message is a word for each end, and then the keys of their roots. The word has the end's
 * winding from its root, whether it stays open, and the root's place among the keys. */
enum { WINDING_BITS = 7, STAYS_OPEN = 8, PLACE_SHIFT = 4 };

typedef struct {
  uint32_t place; /* from 1 */
  bool goes_on;   /* whether it has ends on other faces */
} Mark;

void faces_destroy(Faces *faces) {
  for (int axis = 0; axis < 3; axis++) {
    free(faces->across[axis].ends[LAYER_FIRST].items);
    free(faces->across[axis].ends[LAYER_GHOST].items);
    free(faces->across[axis].sent.items);
  }
  free(faces->out.items);
  free(faces->in.items);
}

static void mark_other_faces(const Faces *faces, Graph *graph, const List *own, Mark *marks) {
  for (int face = 0; face < 6; face++) {
    const List *list = &faces->across[face / 2].ends[face % 2];
    const End *ends = list->items;
    unsigned winding = 0;
    for (size_t i = 0; list != own && i < list->count; i++)
      marks[graph_root(graph, ends[i].node, &winding)].goes_on = true;
  }
}

static void write_message(Faces *faces, Graph *graph, FacePair *pair) {
  List *upper = &pair->ends[LAYER_GHOST];
  End *ends = upper->items;
  Mark *marks = allocate(graph->nodes.count, sizeof *marks);
  mark_other_faces(faces, graph, upper, marks);
  size_t count = upper->count;
  faces->out.count = pair->sent.count = upper->count = 0;
  uint64_t *words = list_extend(&faces->out, 2 * count, sizeof *words);
  for (size_t i = 0; i < count; i++) {
    unsigned winding = ends[i].winding;
    uint32_t root = graph_root(graph, ends[i].node, &winding);
    bool stays_open = !marks[root].place && marks[root].goes_on;
    if (!marks[root].place) {
      words[count + pair->sent.count] = ((const Node *)graph->nodes.items)[root].key;
      *(uint32_t *)list_extend(&pair->sent, 1, sizeof root) = root;
      marks[root].place = (uint32_t)pair->sent.count;
    }
    words[i] =
        (uint64_t)(marks[root].place - 1) << PLACE_SHIFT | (stays_open ? STAYS_OPEN : 0) | winding;
    if (stays_open)
      ends[upper->count++] = ends[i];
  }
  faces->out.count = count + pair->sent.count;
  free(marks);
}

static void read_message(const uint64_t *words, size_t size, Graph *graph, FacePair *pair) {
  List *lower = &pair->ends[LAYER_FIRST];
  End *ends = lower->items;
  size_t count = lower->count;
  pair->first_copy = (uint32_t)graph->nodes.count;
  pair->copies = (uint32_t)(size - count);
  for (size_t i = count; i < size; i++)
    graph_add_node(graph, words[i]);
  lower->count = 0;
  for (size_t i = 0; i < count; i++) {
    graph_join(graph, ends[i].node, pair->first_copy + (uint32_t)(words[i] >> PLACE_SHIFT),
               ends[i].winding ^ (unsigned)(words[i] & WINDING_BITS));
    if (words[i] & STAYS_OPEN)
      ends[lower->count++] = ends[i];
  }
}

static void join_across(Faces *faces, Graph *graph, int axis) {
  FacePair *pair = &faces->across[axis];
  write_message(faces, graph, pair);
  faces->in.count = 0;
  uint64_t *words = list_extend(&faces->in, 2 * pair->ends[LAYER_FIRST].count, sizeof *words);
  MPI_Status status;
  int size = 0;
  MPI_Sendrecv(faces->out.items, (int)faces->out.count, MPI_UINT64_T,
               block_neighbour(faces->block, axis, 1), TAG_COPIES, words, (int)faces->in.count,
               MPI_UINT64_T, block_neighbour(faces->block, axis, -1), TAG_COPIES, faces->comm,
               &status);
  MPI_Get_count(&status, MPI_UINT64_T, &size);
  read_message(words, (size_t)size, graph, pair);
}

void faces_join(Faces *faces, Graph *graph) {
  for (int axis = 0; axis < 3; axis++)
    if (block_is_cut(faces->block, axis))
      join_across(faces, graph, axis);
  for (int face = 0; face < 6; face++) {
    List *ends = &faces->across[face / 2].ends[face % 2];
    graph_add_ends(graph, ends->items, ends->count, 0);
    ends->count = 0;
  }
}

/* Backwards, since a copy may itself have gone on along a later axis. */
void faces_fetch_signs(Faces *faces, Graph *graph, unsigned twist) {
  for (int axis = 2; axis >= 0; axis--) {
    if (!block_is_cut(faces->block, axis))
      continue;
    const FacePair *pair = &faces->across[axis];
    uint8_t *down = allocate(pair->copies + pair->sent.count, 1), *fetched = down + pair->copies;
    for (uint32_t i = 0; i < pair->copies; i++)
      down[i] = (uint8_t)graph_sign(graph, pair->first_copy + i, twist);
    MPI_Sendrecv(down, (int)pair->copies, MPI_UINT8_T, block_neighbour(faces->block, axis, -1),
                 TAG_SIGNS, fetched, (int)pair->sent.count, MPI_UINT8_T,
                 block_neighbour(faces->block, axis, 1), TAG_SIGNS, faces->comm, MPI_STATUS_IGNORE);
    graph_accept_signs(graph, &pair->sent, fetched);
    free(down);
  }
}
