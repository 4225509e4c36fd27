/* z2surf verify: the thorough check of a run directory. */
#include <inttypes.h>
#include <string.h>

#include "commands.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/files.h"
#include "z2surf/store/audit.h"
#include "z2surf/store/store.h"
#include "z2surf/store/stored_run.h"

static void print_sound(const char *name, const Audit *audit) {
  (void)printf("%s is sound (replicas: %d, segments: %" PRId64 ", bins: %" PRId64, name,
               audit->replicas, audit->segments, audit->bins);
  if (audit->lost_bins > 0)
    (void)printf(", lost before a repair: %" PRId64, audit->lost_bins);
  (void)puts(")");
}

static bool sees_run(const char *directory, int rank, Error *error) {
  return stored_run_exists(directory) ||
         fail(error, STATUS_FAILED,
              "rank %d does not see the run in %s, which must be on a file system that all nodes "
              "share.",
              rank, directory);
}

static int verify(const Arguments *arguments, Error *error) {
  const char *directory = arguments->operands[0];
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (!agree(rank != 0 || stored_run_require(directory, error), MPI_COMM_WORLD, error) ||
      !agree(sees_run(directory, rank, error), MPI_COMM_WORLD, error))
    return STATUS_FAILED;

  Audit audit;
  uint64_t identity = 0;
  Error current = {0}, previous = {0};
  if (audit_checkpoint(directory, CHECKPOINT_NAME, &identity, MPI_COMM_WORLD, &audit, &current) &&
      rank == 0)
    print_sound(CHECKPOINT_NAME, &audit);
  /* A run has no previous checkpoint until its second. */
  Error absent = {0};
  if (agree(path_exists(path_join(directory, PREVIOUS_CHECKPOINT_NAME).text), MPI_COMM_WORLD,
            &absent) &&
      audit_checkpoint(directory, PREVIOUS_CHECKPOINT_NAME, &identity, MPI_COMM_WORLD, &audit,
                       &previous) &&
      rank == 0)
    print_sound(PREVIOUS_CHECKPOINT_NAME, &audit);

  if (current.status != STATUS_OK && previous.status != STATUS_OK &&
      strcmp(current.message, previous.message) != 0)
    fail(error, STATUS_FAILED, "%s, and %s.", current.message, previous.message);
  else if (current.status != STATUS_OK || previous.status != STATUS_OK)
    fail(error, STATUS_FAILED, "%s.",
         current.status != STATUS_OK ? current.message : previous.message);
  return (int)error->status;
}

const Command verify_command = {
    .name = "verify",
    .operands = OPERANDS_ONE,
    .operand = "RUN_DIR",
    .purpose = "Check a run's checksums, surface constraint and series.",
    .details = "Reads both checkpoints and all their segments, and changes nothing. Exits with 1\n"
               "if anything is damaged. Under mpirun the ranks share each field.\n",
    .uses_mpi = true,
    .before_mpi = store_prepare,
    .execute = verify};
