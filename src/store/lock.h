/* Keeps two jobs out of one run directory. Local.
 *
 * The lock is the kernel's, so it ends with its process. Where a file system has no locks, the
 * newer job writes its name into the lock file, and the older one fails at its next lock_check().
 */
#pragma once

#include "z2surf/base/pin.h"

#define LOCK_NAME ".lock"

/* All zero is a lock that is not held. */
typedef struct {
  bool held;
  bool enforced; /* by the file system */
  int descriptor;
  Path path;
  char owner[128]; /* what this job wrote, if the lock is not enforced */
} Lock;

/* Waits a few seconds for another holder, since ranks outlive a killed launcher. */
bool lock_acquire(Lock *lock, const Pin *directory, Error *error);

/* Fails if another job has taken the directory over. */
bool lock_check(const Lock *lock, Error *error);

void lock_release(Lock *lock);

/* Asks without taking the lock. False where locks are not enforced. */
bool lock_is_held(const char *directory);
