#include "post.h"

#include <math.h>
#include <stdlib.h>
#include <unistd.h>

#include "z2surf/base/memory.h"
#include "z2surf/job/machine.h"

enum { TAG_ORDER, TAG_MEMBERS, TAG_SETTINGS, TAG_REPORT };

static const double SHORTEST_DOZE = 1e-4, LONGEST_DOZE = 5e-3;

void post_task(const Task *task, MPI_Comm post) {
  int ranks = task->order.ranks, count = 0;
  MPI_Request *requests = allocate(2 * (size_t)ranks + 1, sizeof(MPI_Request));
  for (int i = task->members[0] == 0; i < ranks; i++) {
    int rank = task->members[i];
    MPI_Isend(&task->order, sizeof task->order, MPI_BYTE, rank, TAG_ORDER, post,
              &requests[count++]);
    MPI_Isend(task->members, ranks, MPI_INT, rank, TAG_MEMBERS, post, &requests[count++]);
    if (i == 0)
      MPI_Isend(&task->settings, sizeof task->settings, MPI_BYTE, rank, TAG_SETTINGS, post,
                &requests[count++]);
  }
  for (int i = 0; i < count; i++)
    MPI_Wait(&requests[i], MPI_STATUS_IGNORE);
  free(requests);
}

void post_order(OrderKind kind, int rank, MPI_Comm post) {
  MPI_Send(&(Order){.kind = kind}, sizeof(Order), MPI_BYTE, rank, TAG_ORDER, post);
}

/* A probe that finds nothing may be what lets the message in, so there are two. */
static bool take(void *message, int size, int source, int tag, MPI_Comm post) {
  int arrived = 0;
  MPI_Status status;
  for (int probe = 0; probe < 2 && !arrived; probe++)
    MPI_Iprobe(source, tag, post, &arrived, &status);
  if (arrived)
    MPI_Recv(message, size, MPI_BYTE, status.MPI_SOURCE, tag, post, MPI_STATUS_IGNORE);
  return arrived;
}

bool post_take_order(Task *task, MPI_Comm post) {
  if (!take(&task->order, sizeof task->order, 0, TAG_ORDER, post))
    return false;
  if (task->order.kind != ORDER_RUN)
    return true;
  int rank = 0;
  MPI_Comm_rank(post, &rank);
  MPI_Recv(task->members, task->order.ranks, MPI_INT, 0, TAG_MEMBERS, post, MPI_STATUS_IGNORE);
  if (task->members[0] == rank)
    MPI_Recv(&task->settings, sizeof task->settings, MPI_BYTE, 0, TAG_SETTINGS, post,
             MPI_STATUS_IGNORE);
  return true;
}

/* Short messages leave at once, without waiting for rank 0 to look. */
void post_report(const Report *report, MPI_Comm post) {
  int size = report->state == POINT_FAILED ? sizeof *report : offsetof(Report, error);
  MPI_Send(report, size, MPI_BYTE, 0, TAG_REPORT, post);
}

bool post_take_report(Report *report, MPI_Comm post) {
  return take(report, sizeof *report, MPI_ANY_SOURCE, TAG_REPORT, post);
}

void post_doze(double since) {
  double seconds = fmin(fmax((machine_clock() - since) / 16, SHORTEST_DOZE), LONGEST_DOZE);
  (void)usleep((useconds_t)(1e6 * seconds));
}
