#include "z2surf/base/agree.h"

#include <limits.h>

bool agree(bool ok, MPI_Comm comm, Error *error) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  int first = ok ? INT_MAX : rank;
  MPI_Allreduce(MPI_IN_PLACE, &first, 1, MPI_INT, MPI_MIN, comm);
  if (first != INT_MAX)
    MPI_Bcast(error, sizeof *error, MPI_BYTE, first, comm);
  return ok && first == INT_MAX;
}
