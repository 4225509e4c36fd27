/* Linked into sanitized builds. Open MPI unloads its modules before LeakSanitizer reports, and
 * leaks.supp can only name those that are still there. */
#include <dlfcn.h>

int dlclose(void *handle) {
  (void)handle;
  return 0;
}
