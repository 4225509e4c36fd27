#include "z2surf/job/launcher.h"

#include <stdlib.h>

static long number_in(const char *variable) {
  const char *value = getenv(variable);
  return value ? strtol(value, NULL, 10) : 0;
}

bool launcher_is_present(void) {
  return getenv("OMPI_COMM_WORLD_RANK") || getenv("PMIX_RANK") || getenv("PMI_RANK") ||
         getenv("SLURM_STEP_ID") || getenv("ALPS_APP_PE");
}

bool launcher_is_follower(void) {
  bool under_hydra = getenv("MPI_LOCALNRANKS") != NULL; /* the mpirun of MPICH and Intel MPI */
  return number_in("OMPI_COMM_WORLD_RANK") > 0 || (under_hydra && number_in("PMI_RANK") > 0);
}

bool launcher_check(int mpi_ranks, Error *error) {
  /* The innermost launcher first: mpirun may itself run within a Slurm step. */
  static const char *const sizes[] = {"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"};
  for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
    if (!getenv(sizes[i]))
      continue;
    long tasks = number_in(sizes[i]);
    return mpi_ranks > 1 || tasks <= 1 ||
           fail(error, STATUS_USAGE,
                "the launcher started %ld tasks, but MPI made each a separate job of one rank. Use "
                "this MPI's own mpirun, or a plugin of srun that suits it: Open MPI 5 needs "
                "srun --mpi=pmix. If the tasks are meant to be independent, unset %s in them.",
                tasks, sizes[i]);
  }
  return true;
}
