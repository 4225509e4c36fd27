#include "commands.h"
#include "z2surf/base/agree.h"
#include "z2surf/job/job.h"
#include "z2surf/job/stop.h"
#include "z2surf/store/store.h"

void command_prepare_job(void) {
  stop_install_handlers();
  store_prepare();
}

/* One rank reads the file, so that all have the same settings even if it is being edited. */
static bool share_settings(const Arguments *arguments, Settings *settings, Error *error) {
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  if (!agree(rank != 0 || arguments_settings(arguments, settings, error), MPI_COMM_WORLD, error))
    return false;
  MPI_Bcast(settings, sizeof *settings, MPI_BYTE, 0, MPI_COMM_WORLD);
  return true;
}

static int execute(const Arguments *arguments, Error *error) {
  stop_install_handlers();
  Settings settings = {0};
  Step ending = STEP_COMPLETE;
  bool ok = share_settings(arguments, &settings, error) &&
            job_run(&settings, arguments->started, NULL, MPI_COMM_WORLD, stdout, &ending, error);
  return ok ? STATUS_OK : (int)error->status;
}

static const Option options[] = {
    {"--set", "KEY=VALUE", "Override a setting, such as run.seed=3. May be repeated."}, {0}};

const Command run_command = {
    .name = "run",
    .operands = OPERANDS_ONE,
    .operand = "CONFIG",
    .purpose = "Start a run, or continue the one in run.output.",
    .details = "It ends by printing its results. Between jobs, job.*, analysis.*,\n"
               "run.iterations, run.relative_error and run.target may change, and run.replicas\n"
               "may grow.\n\n"
               "It stops cleanly, with a checkpoint and exit status 0, before job.walltime or\n"
               "Slurm's end time, on SIGUSR1, SIGTERM or SIGINT to any rank, and when a file\n"
               "named STOP appears in the run directory.\n",
    .more_help = settings_print_help,
    .options = options,
    .uses_mpi = true,
    .before_mpi = command_prepare_job,
    .execute = execute};
