#include "z2surf/base/pin.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

/* HDF5 and MPI-IO take paths, not descriptors, and Linux gives each descriptor a path. */
static const char DESCRIPTORS[] = "/proc/self/fd/";

static bool leads_here(const Pin *pin, const char *path) {
  struct stat ours, found;
  return fstat(pin->descriptor, &ours) == 0 && stat(path, &found) == 0 &&
         ours.st_dev == found.st_dev && ours.st_ino == found.st_ino;
}

bool pin_open(Pin *pin, const char *directory, Error *error) {
  *pin = (Pin){.descriptor = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC)};
  if (pin->descriptor < 0)
    return fail(error, STATUS_FAILED, "cannot open %s: %s", directory, strerror(errno));
  pin->held = true;
  (void)snprintf(pin->name.text, sizeof pin->name.text, "%s", directory);
  (void)snprintf(pin->path.text, sizeof pin->path.text, "%s%d", DESCRIPTORS, pin->descriptor);
  if (!leads_here(pin, pin->path.text))
    pin->path = pin->name;
  return true;
}

void pin_close(Pin *pin) {
  if (pin->held)
    (void)close(pin->descriptor);
  pin->held = false;
}

uint64_t pin_number(const Pin *pin) {
  /* Not the device, whose number differs between the nodes that mount a file system. */
  struct stat status;
  return fstat(pin->descriptor, &status) == 0 ? status.st_ino : 0;
}

bool pin_has_moved(const Pin *pin) {
  return !leads_here(pin, pin->name.text);
}

bool pin_was_removed(const Pin *pin) {
  struct stat status;
  return pin_has_moved(pin) && (fstat(pin->descriptor, &status) != 0 || status.st_nlink == 0);
}

Path pin_place(const Pin *pin) {
  Path place = {0};
  bool renamed = pin_has_moved(pin) &&
                 readlink(pin->path.text, place.text, sizeof place.text - 1) > 0 &&
                 leads_here(pin, place.text);
  return renamed ? place : pin->name;
}

void pin_explain(const Pin *pin, Error *error) {
  if (!pin->held)
    return;
  Path place = pin_place(pin), inside = path_join(place.text, "");
  Error original = *error;
  const char *rest = original.message;
  size_t length = 0;
  while (length < sizeof error->message) {
    const char *found = strstr(rest, DESCRIPTORS);
    char *end = error->message + length;
    size_t room = sizeof error->message - length;
    if (!found) {
      (void)snprintf(end, room, "%s", rest);
      return;
    }
    const char *after = found + strlen(DESCRIPTORS);
    after += strspn(after, "0123456789");
    bool has_name = *after == '/';
    length += (size_t)snprintf(end, room, "%.*s%s", (int)(found - rest), rest,
                               has_name ? inside.text : place.text);
    rest = after + has_name;
  }
}
