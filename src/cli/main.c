/* Finds the command, gives it MPI if it needs that, and reports its failure once. */
#include <errno.h>
#include <mpi.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "commands.h"
#include "z2surf/base/version.h"
#include "z2surf/job/launcher.h"
#include "z2surf/job/machine.h"

/* How long a rank that fails in silence lets rank 0 finish, before its exit ends the job. */
enum { FOLLOWER_PATIENCE_SECONDS = 2 };

/* On its own, Open MPI would start a daemon, for which it needs ssh, and probe the networks. */
static void simplify_lone_start(void) {
  if (launcher_is_present())
    return;
  (void)setenv("OMPI_MCA_ess_singleton_isolated", "1", 0);
  (void)setenv("OMPI_MCA_pml", "ob1", 0);
  (void)setenv("OMPI_MCA_btl", "self", 0);
  /* Without the daemon all lone jobs would share a scratch folder, which the first to end removes.
   */
  const char *parent = getenv("TMPDIR");
  char folder[4096];
  (void)snprintf(folder, sizeof folder, "%s/z2surf.%ld.%ld", parent && *parent ? parent : "/tmp",
                 (long)getuid(), (long)getpid());
  if (!getenv("OMPI_MCA_orte_tmpdir_base"))
    (void)setenv("OMPI_MCA_orte_top_session_dir", folder, 0);
}

static int report(int status, const Error *error) {
  (void)fflush(stdout);
  if (error->status == STATUS_OK)
    return status;
  (void)fprintf(stderr, "z2surf: %s\n", error->message);
  return (int)error->status;
}

/* A launcher kills all ranks when one exits with a failure, and their output may be lost. So only
 * rank 0 does, after it has printed why. */
static int execute_with_mpi(const Command *command, const Arguments *arguments) {
  if (command->before_mpi)
    command->before_mpi();
  simplify_lone_start();
  int rank = 0, ranks = 0, threading = 0;
  MPI_Init_thread(NULL, NULL, MPI_THREAD_FUNNELED, &threading); /* the store has a watchdog */
  MPI_Comm_size(MPI_COMM_WORLD, &ranks);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  Error error = {0};
  int status = launcher_check(ranks, &error) ? command->execute(arguments, &error) : STATUS_USAGE;
  status = rank == 0 ? report(status, &error) : STATUS_OK;
  MPI_Finalize();
  return status;
}

/* Everything that needs no MPI. Its output is its whole purpose, so losing that is a failure. */
static int execute_alone(const Command *command, const Arguments *arguments, Error *error) {
  int status = STATUS_OK;
  if (error->status != STATUS_OK)
    return report(status, error);
  if (arguments->help)
    command_help(command, stdout);
  else if (command)
    status = command->execute(arguments, error);
  else
    (void)printf("z2surf %s (commit %s)\n", version_number(), version_commit());
  if ((fflush(stdout) != 0 || ferror(stdout)) && error->status == STATUS_OK)
    fail(error, STATUS_FAILED, "cannot write the output: %s", strerror(errno));
  return report(status, error);
}

/* Under mpirun only rank 0 prints, but each rank's exit status tells the truth. */
static int execute_silently(const Command *command, const Arguments *arguments, Error *error) {
  if (!freopen("/dev/null", "w", stdout) || !freopen("/dev/null", "w", stderr))
    return STATUS_FAILED;
  int status = execute_alone(command, arguments, error);
  if (status != STATUS_OK)
    (void)sleep(FOLLOWER_PATIENCE_SECONDS);
  return status;
}

static bool is_help(const char *word) {
  return strcmp(word, "--help") == 0 || strcmp(word, "-h") == 0 || strcmp(word, "help") == 0;
}

/* Returns the command, or NULL for the program's own help, its version or an error. */
static const Command *parse(int count, char **words, Arguments *arguments, Error *error) {
  if (count == 0) {
    fail(error, STATUS_USAGE, "no command given. 'z2surf --help' lists the commands.");
    return NULL;
  }
  if (is_help(words[0])) {
    arguments->help = true;
    return count > 1 && !is_help(words[1]) ? command_find(words[1], error) : NULL;
  }
  if (strcmp(words[0], "--version") == 0) {
    if (count > 1)
      fail(error, STATUS_USAGE, "--version does not expect '%s'.", words[1]);
    return NULL;
  }
  const Command *command = command_find(words[0], error);
  return command && arguments_parse(command, count - 1, words + 1, arguments, error) ? command
                                                                                     : NULL;
}

int main(int argc, char **argv) {
  Arguments arguments = {0};
  Error error = {0};
  const Command *command = parse(argc - 1, argv + 1, &arguments, &error);
  arguments.started = machine_clock();
  int status = STATUS_OK;
  if (command && command->uses_mpi && !arguments.help &&
      !(command->spares_mpi && command->spares_mpi(&arguments)))
    status = execute_with_mpi(command, &arguments);
  else if (launcher_is_follower())
    status = execute_silently(command, &arguments, &error);
  else
    status = execute_alone(command, &arguments, &error);
  arguments_destroy(&arguments);
  return status;
}
