/* A library for LD_PRELOAD that makes the file system misbehave under FAULT_DIRECTORY.
 *
 * A step is a call that changes a file there; a series of like calls on one file is one step. Each
 * is logged to stderr as "step: CALL PATH". From step FAULT_STEP on, and only on FAULT_RANK if that
 * is set, FAULT does this:
 *
 *   kill      SIGKILL, before the call
 *   pause     SIGSTOP, before that one call
 *   full      writes and syncs fail with ENOSPC
 *   lose      writes report success and do nothing
 *   no-locks  fcntl has no locks
 *   no-links  there are no hard links
 *   count     nothing, but each read is logged as "read: BYTES"
 *
 * Calls go straight to the kernel, so this needs a 64-bit Linux. */
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <sys/uio.h>
#include <unistd.h>

enum { PATH_SIZE = 4096 };

static const char *variable(const char *name, const char *otherwise) {
  const char *value = getenv(name);
  return value ? value : otherwise;
}

static bool is_fault(const char *name) {
  return strcmp(variable("FAULT", ""), name) == 0;
}

static bool is_watched(const char *path) {
  const char *directory = getenv("FAULT_DIRECTORY");
  const char *rank = variable("OMPI_COMM_WORLD_RANK", variable("PMI_RANK", "0"));
  return directory && strncmp(path, directory, strlen(directory)) == 0 &&
         strcmp(variable("FAULT_RANK", rank), rank) == 0 && !strstr(path, ".log");
}

/* Counts the call, and returns whether the fault has begun. */
static bool step(const char *call, const char *path) {
  static char last[PATH_SIZE + 32];
  static long steps;
  if (!is_watched(path))
    return false;
  const char *directory = variable("FAULT_DIRECTORY", "");
  long first = strtol(variable("FAULT_STEP", "1"), NULL, 10);
  char line[sizeof last];
  int length = snprintf(line, sizeof line, "step: %s .%s\n", call, path + strlen(directory));
  if (strcmp(line, last) != 0) {
    steps++;
    memcpy(last, line, sizeof last);
    syscall(SYS_write, STDERR_FILENO, line, length);
    if (steps == first && is_fault("pause"))
      (void)raise(SIGSTOP);
  }
  bool begun = steps >= first;
  if (begun && is_fault("kill"))
    (void)raise(SIGKILL);
  return begun;
}

static const char *path_of(int descriptor, char path[PATH_SIZE]) {
  char entry[64];
  (void)snprintf(entry, sizeof entry, "/proc/self/fd/%d", descriptor);
  ssize_t length = readlink(entry, path, PATH_SIZE - 1);
  path[length > 0 ? length : 0] = '\0';
  return path;
}

static bool step_on(const char *call, int descriptor) {
  char path[PATH_SIZE];
  return step(call, path_of(descriptor, path));
}

/* The program reaches its directory through a descriptor's path. */
static bool step_to(const char *call, const char *name) {
  char parent[PATH_SIZE], real[PATH_SIZE], path[2 * PATH_SIZE];
  const char *slash = strrchr(name, '/');
  (void)snprintf(parent, sizeof parent, "%.*s", slash ? (int)(slash - name) : 0, name);
  if (!slash || !realpath(parent, real))
    return false;
  (void)snprintf(path, sizeof path, "%s%s", real, slash);
  return step(call, path);
}

static int refuse(int number) {
  errno = number;
  return -1;
}

static ssize_t write_at(int descriptor, const struct iovec *parts, int count, off_t offset) {
  bool begun = step_on("write", descriptor);
  if (begun && is_fault("full"))
    return refuse(ENOSPC);
  if (begun && is_fault("lose")) {
    size_t size = 0;
    for (int i = 0; i < count; i++)
      size += parts[i].iov_len;
    return (ssize_t)size;
  }
  return syscall(SYS_pwritev, descriptor, parts, count, offset, 0);
}

/* The C library's functions go by two names, with and without large-file support. */
#define REPLACES(name, function) extern __typeof__(function)(name) __attribute__((alias(#function)))

static ssize_t faulty_pwrite(int descriptor, const void *bytes, size_t size, off_t offset) {
  return write_at(descriptor, &(struct iovec){(void *)bytes, size}, 1, offset);
}
REPLACES(pwrite, faulty_pwrite);
REPLACES(pwrite64, faulty_pwrite);
REPLACES(pwritev, write_at);
REPLACES(pwritev64, write_at);

static ssize_t counted_pread(int descriptor, void *bytes, size_t size, off_t offset) {
  char path[PATH_SIZE];
  if (is_fault("count") && is_watched(path_of(descriptor, path)))
    (void)dprintf(STDERR_FILENO, "read: %zu\n", size);
  return syscall(SYS_pread64, descriptor, bytes, size, offset);
}
REPLACES(pread, counted_pread);
REPLACES(pread64, counted_pread);

static int faulty_fallocate(int descriptor, int mode, off_t offset, off_t size) {
  if (step_on("reserve", descriptor) && is_fault("full"))
    return refuse(ENOSPC);
  return (int)syscall(SYS_fallocate, descriptor, mode, offset, size);
}
REPLACES(fallocate, faulty_fallocate);
REPLACES(fallocate64, faulty_fallocate);

static int faulty_fsync(int descriptor) {
  if (step_on("sync", descriptor) && is_fault("full"))
    return refuse(ENOSPC);
  return (int)syscall(SYS_fsync, descriptor);
}
REPLACES(fsync, faulty_fsync);

static int faulty_rename(const char *from, const char *to) {
  step_to("rename", to);
  return (int)syscall(SYS_renameat2, AT_FDCWD, from, AT_FDCWD, to, 0);
}
REPLACES(rename, faulty_rename);

static int faulty_link(const char *from, const char *to) {
  if (step_to("link", to) && is_fault("no-links"))
    return refuse(EPERM);
  return (int)syscall(SYS_linkat, AT_FDCWD, from, AT_FDCWD, to, 0);
}
REPLACES(link, faulty_link);

static int faulty_fcntl(int descriptor, int command, ...) {
  va_list arguments;
  va_start(arguments, command);
  void *argument = va_arg(arguments, void *);
  va_end(arguments);
  if ((command == F_OFD_SETLK || command == F_OFD_GETLK) && is_fault("no-locks"))
    return refuse(ENOSYS);
  return (int)syscall(SYS_fcntl, descriptor, command, argument);
}
REPLACES(fcntl, faulty_fcntl);
REPLACES(fcntl64, faulty_fcntl);
