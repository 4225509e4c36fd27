/* Stands between the program and SimGrid, through MPI's profiling interface. */
#include "node.h"

#include <math.h>
#include <mpi.h>
#include <time.h>
#include <unistd.h>

#include "z2surf/memory.h"

/* SimGrid's own, which its mpi.h declares too. */
void smpi_execute(double duration); /* NOLINT(readability-redundant-declaration) */

enum { MAX_RANKS = 4096, CACHE_LINE = 64 };

typedef struct {
  bool timing, charging;
  const volatile char *block;
  size_t bytes;
  double *shortest; /* by stretch */
  size_t stretch, known, room;
  struct timespec start;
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
  *shortest = fmin(*shortest, (double)(now.tv_sec - node->start.tv_sec) +
                                  1e-9 * (double)(now.tv_nsec - node->start.tv_nsec));
  node->owed += node->charging ? *shortest : 0;
  return node;
}

static Node *give_way(void) {
  Node *node = end_stretch();
  if (node->owed > 0)
    smpi_execute(node->owed);
  node->owed = 0;
  return node;
}

static int come_back(Node *node, int status) {
  for (size_t at = 0; node->timing && at < node->bytes; at += CACHE_LINE)
    (void)node->block[at];
  start_stretch(node);
  return status;
}

void node_start_take(const void *block, size_t bytes, bool last) {
  Node *node = own_node();
  node->timing = true;
  node->charging = last;
  node->block = block;
  node->bytes = (long)bytes <= sysconf(_SC_LEVEL2_CACHE_SIZE) ? bytes : 0;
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

/* The calls of a round during which other ranks may run. */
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
WRAP(Isend, (const void *buf, int count, MPI_Datatype datatype, int dest, int tag, MPI_Comm comm,
             MPI_Request *request),
     buf, count, datatype, dest, tag, comm, request)
WRAP(Recv, (void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
            MPI_Status *status),
     buf, count, datatype, source, tag, comm, status)
WRAP(Irecv, (void *buf, int count, MPI_Datatype datatype, int source, int tag, MPI_Comm comm,
             MPI_Request *request),
     buf, count, datatype, source, tag, comm, request)
WRAP(Sendrecv, (const void *sendbuf, int sendcount, MPI_Datatype sendtype, int dest, int sendtag,
                void *recvbuf, int recvcount, MPI_Datatype recvtype, int source, int recvtag,
                MPI_Comm comm, MPI_Status *status),
     sendbuf, sendcount, sendtype, dest, sendtag, recvbuf, recvcount, recvtype, source, recvtag,
     comm, status)
WRAP(Probe, (int source, int tag, MPI_Comm comm, MPI_Status *status), source, tag, comm, status)
WRAP(Waitall, (int count, MPI_Request requests[], MPI_Status statuses[]), count, requests, statuses)
/* clang-format on */
