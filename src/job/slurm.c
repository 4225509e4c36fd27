#include "z2surf/job/slurm.h"

#include <ctype.h>
#include <fcntl.h>
#include <math.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

/* A busy controller must not hold up the job for long. */
enum { PATIENCE_MS = 20000 };

double slurm_parse_duration(const char *text) {
  text += strspn(text, " ");
  if (strncmp(text, "UNLIMITED", strlen("UNLIMITED")) == 0)
    return INFINITY;
  double days = 0;
  double seconds = 0;
  int fields = 0;
  while (isdigit((unsigned char)*text)) {
    char *end = NULL;
    double number = (double)strtol(text, &end, 10);
    if (*end == '-' && fields == 0) {
      days = number;
    } else {
      seconds = 60 * seconds + number;
      fields++;
      if (*end != ':')
        return fields == 2 || fields == 3 ? 86400 * days + seconds : NAN;
    }
    text = end + 1;
  }
  return NAN;
}

/* The start of a command's output, or "". Unlike fork(), posix_spawn() is safe under MPI. */
static void read_output(char *const words[], char *output, size_t size) {
  memset(output, 0, size);
  int ends[2];
  if (pipe2(ends, O_CLOEXEC) != 0)
    return;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
  posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
  pid_t child = 0;
  int failure = posix_spawnp(&child, words[0], &actions, NULL, words, environ);
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);
  if (!failure) {
    struct pollfd answer = {.fd = ends[0], .events = POLLIN};
    if (poll(&answer, 1, PATIENCE_MS) != 1 || read(ends[0], output, size - 1) <= 0)
      output[0] = '\0';
    kill(child, SIGKILL);
    waitpid(child, NULL, 0);
  }
  close(ends[0]);
}

double slurm_time_left(void) {
  const char *end_time = getenv("SLURM_JOB_END_TIME"); /* since Slurm 23.02 */
  double end = end_time ? strtod(end_time, NULL) : 0;
  if (end > 0) {
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    return end - (double)now.tv_sec - 1e-9 * (double)now.tv_nsec;
  }
  const char *job = getenv("SLURM_JOB_ID");
  if (!job)
    return INFINITY;
  /* One task of an array has the array's own number, for which squeue would list all tasks. */
  const char *array = getenv("SLURM_ARRAY_JOB_ID");
  const char *task = getenv("SLURM_ARRAY_TASK_ID");
  char selection[128];
  if (array && task)
    (void)snprintf(selection, sizeof selection, "--jobs=%s_%s", array, task);
  else
    (void)snprintf(selection, sizeof selection, "--jobs=%s", job);
  char output[64];
  read_output((char *[]){"squeue", "--noheader", "--format=%L", selection, NULL}, output,
              sizeof output);
  return slurm_parse_duration(output);
}
