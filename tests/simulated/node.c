/* Stands between the program and SimGrid, through MPI's profiling interface. */
#include "node.h"

#include <math.h>
#include <mpi.h>
#include <stdbool.h>
#include <time.h>
#include <unistd.h>

#include "z2surf/base/memory.h"

/* SimGrid's own, which its mpi.h declares too. */
void smpi_execute(double duration); /* NOLINT(readability-redundant-declaration) */

enum { MAX_RANKS = 4096, CACHE_LINE = 64, STACK_BYTES = 32768 };

typedef struct {
  const volatile char *start;
  size_t bytes;
} Area;

typedef struct {
  bool timing;
  int area_count; /* 0 if the block is too large for the cache */
  Area *areas;
  double *shortest; /* by stretch */
  size_t stretch, known, room;
  struct timespec start;
  clock_t start_on_core;
  double owed; /* computing that the simulator has not been told of */
} Node;

/* The ranks share the process, and so this array. */
static Node nodes[MAX_RANKS];

static Node *own_node(void) {
  int rank = 0;
  PMPI_Comm_rank(MPI_COMM_WORLD, &rank);
  return &nodes[rank];
}

static void start_stretch(Node *node) {
  node->start_on_core = clock();
  (void)timespec_get(&node->start, TIME_UTC);
}

static Node *end_stretch(void) {
  struct timespec now;
  (void)timespec_get(&now, TIME_UTC);
  Node *node = own_node();
  if (!node->timing)
    return node;
  if (node->stretch == node->room) {
    node->room = 2 * node->room + 256;
    node->shortest = reallocate(node->shortest, node->room, sizeof *node->shortest);
  }
  if (node->stretch == node->known)
    node->shortest[node->known++] = INFINITY;
  double *shortest = &node->shortest[node->stretch++];
  double passed = (double)(now.tv_sec - node->start.tv_sec) +
                  1e-9 * (double)(now.tv_nsec - node->start.tv_nsec);
  /* The coarser clock leaves out the time that other processes had the core. */
  double on_core = (double)(clock() - node->start_on_core + 1) / CLOCKS_PER_SEC;
  *shortest = fmin(*shortest, fmin(passed, on_core));
  node->owed += *shortest;
  return node;
}

static Node *give_way(void) {
  Node *node = end_stretch();
  if (node->owed > 0)
    smpi_execute(node->owed);
  node->owed = 0;
  return node;
}

static void keep_in_cache(const Node *node, const void *buffer, int count, MPI_Datatype datatype) {
  for (int i = 0; i < node->area_count; i++)
    if (node->areas[i].start == buffer)
      return;
  int size = 0;
  PMPI_Type_size(datatype, &size);
  if (node->area_count > 0)
    node_keep(buffer, (size_t)count * (size_t)size);
}

__attribute__((noinline)) static void fill_cache(const Node *node) {
  volatile char stack[STACK_BYTES];
  for (size_t at = 0; at < sizeof stack; at += CACHE_LINE)
    stack[at] = 0;
  for (int i = 0; i < node->area_count; i++)
    for (size_t at = 0; at < node->areas[i].bytes; at += CACHE_LINE)
      (void)node->areas[i].start[at];
}

static int come_back(Node *node, int status) {
  if (node->timing)
    fill_cache(node);
  start_stretch(node);
  return status;
}

size_t node_cache_bytes(void) {
  long bytes = sysconf(_SC_LEVEL2_CACHE_SIZE);
  return bytes > 0 ? (size_t)bytes : 0;
}

void node_keep(const void *start, size_t bytes) {
  Node *node = own_node();
  node->areas = reallocate(node->areas, (size_t)node->area_count + 1, sizeof(Area));
  node->areas[node->area_count++] = (Area){start, bytes};
}

void node_start_take(void) {
  Node *node = own_node();
  node->timing = true;
  node->stretch = 0;
  start_stretch(node);
}

void node_end_take(void) {
  give_way()->timing = false;
}

double MPI_Wtime(void) {
  Node *node = end_stretch();
  double now = PMPI_Wtime() + node->owed;
  start_stretch(node);
  return now;
}

/* Only the halos use these two, always with the same buffers. */
int MPI_Isend(const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
              MPI_Request *request) {
  Node *node = give_way();
  keep_in_cache(node, buf, count, datatype);
  return come_back(node, PMPI_Isend(buf, count, datatype, dest, tag, comm, request));
}

int MPI_Irecv(void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
              MPI_Request *request) {
  Node *node = give_way();
  keep_in_cache(node, buf, count, datatype);
  return come_back(node, PMPI_Irecv(buf, count, datatype, source, tag, comm, request));
}

/* The other calls of a round during which other ranks may run. */
#define WRAP(name, parameters, ...)                                                                \
  int MPI_##name parameters {                                                                      \
    Node *node = give_way();                                                                       \
    return come_back(node, PMPI_##name(__VA_ARGS__));                                              \
  }

/* clang-format off */
WRAP(Barrier, (MPI_Comm comm), comm)
WRAP(Bcast, (void *buffer, int count, MPI_Datatype datatype, int root, MPI_Comm comm),
     buffer, count, datatype, root, comm)
WRAP(Reduce, (const void *sendbuf, void *recvbuf, int count, MPI_Datatype datatype, MPI_Op op,
              int root, MPI_Comm comm),
     sendbuf, recvbuf, count, datatype, op, root, comm)
WRAP(Send, (const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm),
     buf, count, datatype, dest, tag, comm)
WRAP(Recv, (void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
            MPI_Status *status),
     buf, count, datatype, source, tag, comm, status)
WRAP(Sendrecv, (const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                MPI_Comm comm, MPI_Status *status),
     sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype, source, recvtag,
     comm, status)
WRAP(Probe, (int source, int tag, MPI_Comm comm, MPI_Status *status), source, tag, comm, status)
WRAP(Waitall, (int count, MPI_Request requests[], MPI_Status statuses[]), count, requests, statuses)
/* clang-format on */
