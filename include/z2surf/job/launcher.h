/* What the environment tells of the launcher that started this process. Nothing here uses MPI. */
#pragma once

#include "z2surf/base/error.h"

/* Whether any launcher did, be it for an MPI job or for tasks that are unrelated. */
bool launcher_is_present(void);

/* Whether mpirun started this process as a rank other than 0. The tasks of an srun do not count:
 * they have ranks also when they are independent commands. */
bool launcher_is_follower(void);

/* Fails if the launcher started several tasks, and MPI_Init has made this one a job of its own. */
bool launcher_check(int mpi_ranks, Error *error);
