#include "lock.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 20, PATIENCE_MILLISECONDS = 2500, HANDOVER_MILLISECONDS = 1000 };

static void pause_for(long milliseconds) {
  struct timespec left = {milliseconds / 1000, milliseconds % 1000 * 1000000};
  while (nanosleep(&left, &left) != 0 && errno == EINTR)
    continue;
}

static bool is_contended(int number) {
  return number == EAGAIN || number == EACCES || number == EINTR;
}

/* A copy that is made of links shares the lock file, so each directory locks its own byte. */
static struct flock range_of(const Pin *directory, short type) {
  return (struct flock){.l_type = type,
                        .l_whence = SEEK_SET,
                        .l_start = (off_t)(pin_number(directory) % INT32_MAX),
                        .l_len = 1};
}

/* Returns 0 or the error's number. A lock on the open file works over NFS, unlike one on a
 * directory, and unlike a classic one it stays when the process closes another descriptor. */
static int wait_for_lock(int descriptor, const Pin *directory) {
  for (int waited = 0;; waited += POLL_MILLISECONDS) {
    struct flock range = range_of(directory, F_WRLCK);
    int number = fcntl(descriptor, F_OFD_SETLK, &range) == 0 ? 0 : errno;
    if (!is_contended(number) || waited >= PATIENCE_MILLISECONDS)
      return number;
    pause_for(POLL_MILLISECONDS);
  }
}

static bool take_over(Lock *lock, const char *directory, Error *error) {
  char host[64] = "";
  (void)gethostname(host, sizeof host - 1);
  int length = snprintf(lock->owner, sizeof lock->owner, "%s %ld %lld\n", host, (long)getpid(),
                        (long long)time(NULL));
  if (!files_replace(directory, LOCK_NAME, lock->owner, (size_t)length, error))
    return false;
  /* An older job that has just passed its check finishes its renames meanwhile. */
  pause_for(HANDOVER_MILLISECONDS);
  return lock_check(lock, error);
}

static bool fail_to_open(const Lock *lock, const char *directory, int number, Error *error) {
  if (access(directory, W_OK | X_OK) != 0 || !path_exists(lock->path.text))
    return fail(error, STATUS_FAILED, "cannot write in %s: %s", directory, strerror(number));
  return fail(error, STATUS_FAILED,
              "cannot open the lock file %s for writing: %s. Its owner can allow that with chmod; "
              "or remove it while no job is running there.",
              lock->path.text, strerror(number));
}

bool lock_acquire(Lock *lock, const Pin *directory, Error *error) {
  const char *path = directory->path.text;
  *lock = (Lock){.path = path_join(path, LOCK_NAME)};
  lock->descriptor = open(lock->path.text, O_RDWR | O_CREAT | O_CLOEXEC, 0666);
  if (lock->descriptor < 0)
    return fail_to_open(lock, path, errno, error);
  lock->held = true;
  int number = wait_for_lock(lock->descriptor, directory);
  lock->enforced = number == 0;
  if (is_contended(number))
    fail(error, STATUS_FAILED,
         "%s is locked: another job is running there. Wait for it, or set another run.output.",
         path);
  else if (lock->enforced || take_over(lock, path, error))
    return true;
  lock_release(lock);
  return false;
}

/* Someone may have removed the lock file, after which a second job could make its own. */
static bool was_replaced(const Lock *lock) {
  struct stat ours, present;
  return fstat(lock->descriptor, &ours) == 0 && stat(lock->path.text, &present) == 0 &&
         ours.st_ino != present.st_ino;
}

/* Opens the file anew, which makes a network file system fetch it. */
static bool names_another_owner(const Lock *lock) {
  char owner[sizeof lock->owner] = "";
  int descriptor = open(lock->path.text, O_RDONLY | O_CLOEXEC);
  if (descriptor < 0)
    return false;
  bool readable = read(descriptor, owner, sizeof owner - 1) >= 0;
  (void)close(descriptor);
  return readable && strcmp(owner, lock->owner) != 0;
}

bool lock_check(const Lock *lock, Error *error) {
  if (lock->enforced ? was_replaced(lock) : names_another_owner(lock))
    return fail(error, STATUS_FAILED, "another job has taken over the lock %s", lock->path.text);
  return true;
}

void lock_release(Lock *lock) {
  if (lock->held)
    (void)close(lock->descriptor);
  lock->held = false;
}

bool lock_is_held(const char *directory) {
  Pin pin;
  Error ignored;
  if (!pin_open(&pin, directory, &ignored))
    return false;
  struct flock range = range_of(&pin, F_RDLCK);
  int descriptor = open(path_join(pin.path.text, LOCK_NAME).text, O_RDONLY | O_CLOEXEC);
  pin_close(&pin);
  if (descriptor < 0)
    return false;
  bool held = fcntl(descriptor, F_OFD_GETLK, &range) == 0 && range.l_type != F_UNLCK;
  (void)close(descriptor);
  return held;
}
