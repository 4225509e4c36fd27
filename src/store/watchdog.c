#include "watchdog.h"

#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

enum {
  GRACE_SECONDS = 4,  /* from a failure on rank 0 to the abort */
  SPREAD_SECONDS = 8, /* added for the last rank, so that not all ranks speak at once */
  STALL_MINUTES = 30, /* for one step without any failure; file servers can be away for long */
  ABORT_SECONDS = 5
};

/* MPI's error handlers take no context. */
static struct {
  pthread_mutex_t mutex;
  pthread_cond_t stopped;
  pthread_t thread;
  bool running;
  MPI_Comm world;
  bool may_call_mpi;
  int rank, delay;
  LastWords last_words;
  int seconds_left; /* counted in ticks, since a suspended job has not hung */
  Error cause;
} dog = {.mutex = PTHREAD_MUTEX_INITIALIZER, .stopped = PTHREAD_COND_INITIALIZER};

static void abort_job(void) {
  if (dog.cause.status == STATUS_OK)
    fail(&dog.cause, STATUS_FAILED, "a collective write did not end within %d minutes",
         STALL_MINUTES);
  dog.last_words.say(dog.last_words.context, &dog.cause);
  (void)sleep(1); /* a launcher drops the output that it has not passed on yet */
  if (dog.may_call_mpi) {
    /* The main thread may keep the abort from returning or from working. */
    (void)signal(SIGALRM, SIG_DFL);
    (void)alarm(ABORT_SECONDS);
    MPI_Abort(dog.world, STATUS_FAILED);
  }
  _exit(STATUS_FAILED); /* the launcher then ends the other ranks */
}

static void *watch(void *unused) {
  pthread_mutex_lock(&dog.mutex);
  while (dog.running) {
    if (dog.seconds_left-- == 0)
      abort_job();
    struct timespec tick;
    (void)clock_gettime(CLOCK_REALTIME, &tick);
    tick.tv_sec++;
    while (dog.running && pthread_cond_timedwait(&dog.stopped, &dog.mutex, &tick) == 0)
      continue;
  }
  pthread_mutex_unlock(&dog.mutex);
  return unused;
}

void watchdog_alert(const char *cause) {
  pthread_mutex_lock(&dog.mutex);
  if (dog.running && dog.cause.status == STATUS_OK) {
    fail(&dog.cause, STATUS_FAILED, "rank %d could not write, and the disk may be full: %s",
         dog.rank, cause);
    dog.seconds_left = GRACE_SECONDS + dog.delay;
  }
  pthread_mutex_unlock(&dog.mutex);
}

void watchdog_calm(void) {
  pthread_mutex_lock(&dog.mutex);
  dog.cause.status = STATUS_OK;
  dog.seconds_left = 60 * STALL_MINUTES + dog.delay;
  pthread_mutex_unlock(&dog.mutex);
}

/* It sees the failures after which HDF5 does not return. */
static void on_file_error(MPI_File *file, int *code, ...) {
  (void)file;
  char text[MPI_MAX_ERROR_STRING] = "";
  int length = 0;
  MPI_Error_string(*code, text, &length);
  const char *last_line = strrchr(text, '\n'); /* MPICH lists the calls, down to the cause */
  watchdog_alert(last_line && last_line[1] ? last_line + 1 : text);
}

void watchdog_start(MPI_Comm world, LastWords last_words) {
  int ranks = 0;
  MPI_Comm_size(world, &ranks);
  if (ranks == 1)
    return;
  MPI_Comm_rank(world, &dog.rank);
  dog.world = world;
  /* The main thread is inside MPI when the time comes, which no lower level allows. */
  int granted = MPI_THREAD_SINGLE;
  MPI_Query_thread(&granted);
  dog.may_call_mpi = granted == MPI_THREAD_MULTIPLE;
  dog.delay = (int)((long)SPREAD_SECONDS * dog.rank / ranks);
  dog.last_words = last_words;
  watchdog_calm();
  dog.running = true;
  if (pthread_create(&dog.thread, NULL, watch, NULL) != 0) {
    dog.running = false; /* an unwatched checkpoint is better than none */
    return;
  }
  MPI_Errhandler handler;
  MPI_File_create_errhandler(on_file_error, &handler);
  MPI_File_set_errhandler(MPI_FILE_NULL, handler);
  MPI_Errhandler_free(&handler);
}

void watchdog_stop(void) {
  if (!dog.running)
    return;
  MPI_File_set_errhandler(MPI_FILE_NULL, MPI_ERRORS_RETURN);
  pthread_mutex_lock(&dog.mutex);
  dog.running = false;
  pthread_cond_signal(&dog.stopped);
  pthread_mutex_unlock(&dog.mutex);
  pthread_join(dog.thread, NULL);
}
