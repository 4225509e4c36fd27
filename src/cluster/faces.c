#include "faces.h"

#include <stdlib.h>
#include <string.h>

enum { TAG_COPIES = 20, TAG_SIGNS };

/* A message is a word for each end, and then the keys of their roots. The word has the end's
 * winding from its root, whether it stays open, and the root's place among the keys. */
enum { WINDING_BITS = 7, STAYS_OPEN = 8, PLACE_SHIFT = 4 };

/* Of a root. The turns of the exchanges count from 1, so marks need no clearing between them. */
typedef struct {
  uint32_t place;
  uint8_t sent;    /* the last turn in which it got a place */
  uint8_t goes_on; /* the last turn in which it had ends on other faces */
} Mark;

void faces_destroy(Faces *faces) {
  for (int axis = 0; axis < 3; axis++) {
    free(faces->ends[axis][LAYER_FIRST].items);
    free(faces->ends[axis][LAYER_GHOST].items);
    for (int pass = 0; pass < FACE_PASSES; pass++)
      free(faces->handovers[pass][axis].sent.items);
  }
  free(faces->marks.items);
  free(faces->signs.items);
  free(faces->out.items);
  free(faces->in.items);
}

/* Even passes send upwards. */
static int direction_of(int pass) {
  return pass % 2 ? -1 : 1;
}

static Mark *mark_other_faces(Faces *faces, Graph *graph, const List *own, uint8_t turn) {
  size_t fresh = graph->nodes.count - faces->marks.count;
  memset(list_extend(&faces->marks, fresh, sizeof(Mark)), 0, fresh * sizeof(Mark));
  Mark *marks = faces->marks.items;
  for (int face = 0; face < 6; face++) {
    const List *list = &faces->ends[face / 2][face % 2];
    const End *ends = list->items;
    unsigned winding = 0;
    for (size_t i = 0, count = list == own ? 0 : list->count; i < count; i++)
      marks[graph_root(graph, ends[i].node, &winding)].goes_on = turn;
  }
  return marks;
}

/* Whether a root is new is hard to predict, so all is written, and kept only if it counts. */
static void write_message(Faces *faces, Graph *graph, List *face, uint8_t turn,
                          Handover *handover) {
  End *ends = face->items;
  Mark *marks = mark_other_faces(faces, graph, face, turn);
  const Node *nodes = graph->nodes.items;
  size_t count = face->count, open = 0;
  faces->out.count = handover->sent.count = 0;
  uint64_t *words = list_extend(&faces->out, 2 * count, sizeof *words);
  uint32_t *sent = list_extend(&handover->sent, count, sizeof *sent), roots = 0;
  for (size_t i = 0; i < count; i++) {
    unsigned winding = ends[i].winding;
    uint32_t root = graph_root(graph, ends[i].node, &winding);
    Mark *mark = &marks[root];
    bool first = mark->sent != turn, stays_open = first & (mark->goes_on == turn);
    words[count + roots] = nodes[root].key;
    sent[roots] = root;
    mark->place = first ? roots : mark->place;
    mark->sent = turn;
    roots += first;
    words[i] = (uint64_t)mark->place << PLACE_SHIFT | (stays_open ? STAYS_OPEN : 0) | winding;
    ends[open] = ends[i];
    open += stays_open;
  }
  face->count = open;
  handover->sent.count = roots;
  faces->out.count = count + roots;
}

static void read_message(const uint64_t *words, size_t size, Graph *graph, List *face,
                         Handover *handover) {
  End *ends = face->items;
  size_t count = face->count;
  handover->first_copy = (uint32_t)graph->nodes.count;
  handover->copies = (uint32_t)(size - count);
  for (size_t i = count; i < size; i++)
    graph_add_node(graph, words[i]);
  face->count = 0;
  for (size_t i = 0; i < count; i++) {
    graph_join(graph, ends[i].node, handover->first_copy + (uint32_t)(words[i] >> PLACE_SHIFT),
               ends[i].winding ^ (unsigned)(words[i] & WINDING_BITS));
    if (words[i] & STAYS_OPEN)
      ends[face->count++] = ends[i];
  }
}

static void join_across(Faces *faces, Graph *graph, int pass, int axis) {
  Handover *handover = &faces->handovers[pass][axis];
  int step = direction_of(pass);
  List *ahead = &faces->ends[axis][step > 0 ? LAYER_GHOST : LAYER_FIRST];
  List *behind = &faces->ends[axis][step > 0 ? LAYER_FIRST : LAYER_GHOST];
  write_message(faces, graph, ahead, (uint8_t)(3 * pass + axis + 1), handover);
  faces->in.count = 0;
  uint64_t *words = list_extend(&faces->in, 2 * behind->count, sizeof *words);
  MPI_Status status;
  int size = 0;
  MPI_Sendrecv(faces->out.items, (int)faces->out.count, MPI_UINT64_T,
               block_neighbour(faces->block, axis, step), TAG_COPIES, words, (int)faces->in.count,
               MPI_UINT64_T, block_neighbour(faces->block, axis, -step), TAG_COPIES, faces->comm,
               &status);
  MPI_Get_count(&status, MPI_UINT64_T, &size);
  read_message(words, (size_t)size, graph, behind, handover);
}

void faces_join(Faces *faces, Graph *graph) {
  faces->marks.count = 0;
  for (int pass = 0; pass < FACE_PASSES; pass++)
    for (int axis = 0; axis < 3; axis++)
      if (block_is_cut(faces->block, axis))
        join_across(faces, graph, pass, axis);
  for (int face = 0; face < 6; face++) {
    List *ends = &faces->ends[face / 2][face % 2];
    graph_add_ends(graph, ends->items, ends->count, 0);
    ends->count = 0;
  }
}

/* Backwards, since a copy may itself have gone on later. */
void faces_fetch_signs(Faces *faces, Graph *graph, unsigned twist) {
  for (int turn = 3 * FACE_PASSES - 1; turn >= 0; turn--) {
    int pass = turn / 3, axis = turn % 3, step = direction_of(pass);
    if (!block_is_cut(faces->block, axis))
      continue;
    const Handover *handover = &faces->handovers[pass][axis];
    faces->signs.count = 0;
    uint8_t *back = list_extend(&faces->signs, handover->copies + handover->sent.count, 1);
    uint8_t *fetched = back + handover->copies;
    for (uint32_t i = 0; i < handover->copies; i++)
      back[i] = (uint8_t)graph_sign(graph, handover->first_copy + i, twist);
    MPI_Sendrecv(back, (int)handover->copies, MPI_UINT8_T,
                 block_neighbour(faces->block, axis, -step), TAG_SIGNS, fetched,
                 (int)handover->sent.count, MPI_UINT8_T, block_neighbour(faces->block, axis, step),
                 TAG_SIGNS, faces->comm, MPI_STATUS_IGNORE);
    graph_accept_signs(graph, &handover->sent, fetched);
  }
}
