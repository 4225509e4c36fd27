/* What a rank does with the dispatcher's orders. */
#pragma once

#include "post.h"

/* All members must call it. `attend` and `context` are as in a Supervisor, for the leader, whose
 * report is the one that counts. */
Report worker_run(Task *task, bool (*attend)(void *context, JobProgress progress), void *context,
                  FILE *out, MPI_Comm world);

/* The life of any rank but 0, until ORDER_END. */
void worker_serve(FILE *out, MPI_Comm world, MPI_Comm post);
