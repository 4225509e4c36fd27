#include "z2surf/job/stop.h"

#include <fcntl.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "z2surf/base/files.h"

static const struct {
  int number;
  const char *name;
} SIGNALS[] = {{SIGUSR1, "SIGUSR1"}, {SIGUSR2, "SIGUSR2"}, {SIGTERM, "SIGTERM"},
               {SIGINT, "SIGINT"},   {SIGXCPU, "SIGXCPU"}, {SIGHUP, "SIGHUP"}};

static const char *const REQUESTS[] = {"STOP", "stop"};
static const char RECEIPT[] = "STOPPED";

enum {
  SIGNAL_COUNT = sizeof SIGNALS / sizeof *SIGNALS,
  REQUEST_COUNT = sizeof REQUESTS / sizeof *REQUESTS
};

/* Atomic, because the handler may run on one of MPI's threads. */
static _Atomic int received;

static void remember(int number) {
  if (!received)
    received = number;
}

/* Whether the process was started under nohup. UCX takes SIGHUP over when it is loaded, so this is
 * asked before any library's constructor runs. */
static bool ignores_hang_up;

static void note_nohup(void) {
  struct sigaction current;
  ignores_hang_up = sigaction(SIGHUP, NULL, &current) == 0 && current.sa_handler == SIG_IGN;
}

__attribute__((section(".preinit_array"),
               used)) static void (*const before_libraries)(void) = note_nohup;

void stop_install_handlers(void) {
  (void)setenv("UCX_DEBUG_SIGNO", "0", 0); /* for a UCX that only MPI_Init loads */
  struct sigaction action = {.sa_handler = remember, .sa_flags = SA_RESTART};
  sigemptyset(&action.sa_mask);
  struct sigaction ignore = {.sa_handler = SIG_IGN};
  for (int i = 0; i < SIGNAL_COUNT; i++) {
    int number = SIGNALS[i].number;
    sigaction(number, number == SIGHUP && ignores_hang_up ? &ignore : &action, NULL);
  }
  (void)signal(SIGPIPE, SIG_IGN);

  /* A closed standard stream would give its number to a file of the run, and print into that. */
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; stream++)
    if (fcntl(stream, F_GETFD) < 0)
      (void)open("/dev/null", O_RDWR);
}

int stop_signal(void) {
  return received;
}

const char *stop_signal_name(int number) {
  for (int i = 0; i < SIGNAL_COUNT; i++)
    if (SIGNALS[i].number == number)
      return SIGNALS[i].name;
  return "a signal";
}

bool stop_file_exists(const char *directory) {
  for (int i = 0; i < REQUEST_COUNT; i++)
    if (path_exists(path_join(directory, REQUESTS[i]).text))
      return true;
  return false;
}

void stop_file_acknowledge(const char *directory) {
  for (int i = 0; i < REQUEST_COUNT; i++)
    (void)rename(path_join(directory, REQUESTS[i]).text, path_join(directory, RECEIPT).text);
}

void stop_file_leave_receipt(const char *directory) {
  Error ignored;
  (void)files_replace(directory, RECEIPT, "", 0, &ignored);
}

bool stop_file_has_receipt(const char *directory) {
  return path_exists(path_join(directory, RECEIPT).text);
}

void stop_file_forget(const char *directory) {
  (void)remove(path_join(directory, RECEIPT).text);
}
