/* z2surf repair: gives up the bins of lost segments, and keeps the run. */
#include "z2surf/store/repair.h"
#include "commands.h"
#include "z2surf/summary/summary.h"

static int repair(const Arguments *arguments, Error *error) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (rank != 0)
    return STATUS_OK;
  Store *store = repair_run(arguments->operands[0], stdout, error);
  bool ok = store && summary_publish(store, NULL, error);
  Error notice;
  if (store && store_take_notice(store, &notice))
    (void)puts(notice.message);
  store_close(store);
  return ok ? STATUS_OK : STATUS_FAILED;
}

const Command repair_command = {
    .name = "repair",
    .operands = OPERANDS_ONE,
    .operand = "RUN_DIR",
    .purpose = "Make a run with lost or damaged segments usable again.",
    .details =
        "Their bins are left out of the results from then on, and the chains go on as they\n"
        "would have. It says what was lost, moves the files that it replaces to replaced/,\n"
        "and renews summary.json. If you have a backup of a segment, restore that instead.\n",
    .uses_mpi = true,
    .before_mpi = store_prepare,
    .execute = repair};
