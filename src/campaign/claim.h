/* A file that one process holds, so that jobs which share a scan keep out of each other's way. The
 * kernel ends a claim with its process. Local.
 *
 * A claim only saves work: where it cannot be made, the run's own lock still guards the data. */
#pragma once

#include "z2surf/base/files.h"

/* All zero, it holds no file. */
typedef struct Claim {
  bool held;
  int descriptor;
  Path path;
} Claim;

/* Makes the file if need be. False only if someone else has it; it never waits. */
bool claim_take(Claim *claim, const char *path);

/* Removes the file. */
void claim_release(Claim *claim);
