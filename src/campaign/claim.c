#include "claim.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <sys/stat.h>
#include <unistd.h>

bool claim_take(Claim *claim, const char *path) {
  *claim = (Claim){.descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0666)};
  if (claim->descriptor < 0)
    return true;
  (void)snprintf(claim->path.text, sizeof claim->path.text, "%s", path);
  struct flock whole = {.l_type = F_WRLCK, .l_whence = SEEK_SET};
  bool contended =
      fcntl(claim->descriptor, F_OFD_SETLK, &whole) != 0 && (errno == EAGAIN || errno == EACCES);
  /* Between the opening and the lock, the last holder may have removed the file. */
  struct stat opened, named;
  claim->held = !contended && fstat(claim->descriptor, &opened) == 0 && stat(path, &named) == 0 &&
                opened.st_ino == named.st_ino;
  if (!claim->held)
    (void)close(claim->descriptor);
  return claim->held;
}

void claim_release(Claim *claim) {
  if (claim->held) {
    (void)unlink(claim->path.text);
    (void)close(claim->descriptor);
  }
  claim->held = false;
}
