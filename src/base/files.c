#include "z2surf/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

enum { TOKEN_DIGITS = 16 };
static const char temporary_suffix[] = ".tmp";

static bool fail_on(Error *error, const char *action, const char *path, int number) {
  return fail(error, STATUS_FAILED, "cannot %s %s: %s", action, path, strerror(number));
}

Path path_join(const char *directory, const char *name) {
  Path path;
  size_t length = strlen(directory);
  const char *slash = length > 0 && directory[length - 1] == '/' ? "" : "/";
  /* A shortened path could name some other file; the empty one names none. */
  if (snprintf(path.text, sizeof path.text, "%s%s%s", directory, slash, name) >=
      (int)sizeof path.text)
    path.text[0] = '\0';
  return path;
}

bool path_exists(const char *path) {
  struct stat status;
  return lstat(path, &status) == 0;
}

Path path_temporary(const char *directory, const char *name) {
  struct timespec now;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  uint64_t nanoseconds = (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
  uint64_t token = nanoseconds ^ ((uint64_t)getpid() << 42);
  char unique[256];
  (void)snprintf(unique, sizeof unique, "%s.%0*" PRIx64 "%s", name, TOKEN_DIGITS, token,
                 temporary_suffix);
  return path_join(directory, unique);
}

bool path_is_temporary(const char *name) {
  const char *suffix = strstr(name, temporary_suffix);
  if (!suffix || suffix - name <= 1 + TOKEN_DIGITS)
    return false;
  const char *token = suffix - TOKEN_DIGITS;
  return token[-1] == '.' && strspn(token, "0123456789abcdef") == TOKEN_DIGITS;
}

bool files_make_directory(const char *path, Error *error) {
  Path partial = path_join(path, "");
  for (char *end = partial.text; *end; end++) {
    if (*end != '/' || end == partial.text)
      continue;
    *end = '\0';
    if (mkdir(partial.text, 0777) == 0) {
      /* The new entry must outlast a power cut too. The parent may be closed to reading. */
      Error ignored;
      (void)files_sync(path_join(partial.text, "..").text, &ignored);
    } else {
      int number = errno;
      if (!path_exists(partial.text))
        return fail_on(error, "make the directory", partial.text, number);
    }
    *end = '/';
  }
  return true;
}

/* Some file systems cannot sync a directory, and say so with EINVAL. */
static int sync_and_close(int descriptor) {
  int number = fsync(descriptor) == 0 || errno == EINVAL ? 0 : errno;
  return close(descriptor) != 0 && !number ? errno : number;
}

bool files_sync(const char *path, Error *error) {
  int descriptor = open(path, O_RDONLY | O_CLOEXEC);
  int number = descriptor < 0 ? errno : sync_and_close(descriptor);
  return !number || fail_on(error, "write", path, number);
}

bool files_rename(const char *from, const char *to, Error *error) {
  return rename(from, to) == 0 || fail_on(error, "write", to, errno);
}

bool files_reserve(const char *path, Error *error) {
  int descriptor = open(path, O_WRONLY | O_CLOEXEC);
  if (descriptor < 0)
    return fail_on(error, "write", path, errno);
  /* Not posix_fallocate, which would imitate a missing call by writing to every block. */
  int number = fallocate(descriptor, 0, 0, lseek(descriptor, 0, SEEK_END)) == 0 ? 0 : errno;
  (void)close(descriptor);
  bool no_room = number == ENOSPC || number == EDQUOT || number == EFBIG;
  return !no_room || fail_on(error, "write", path, number);
}

/* Returns 0 or the error's number. */
static int write_new(const char *path, const char *bytes, size_t size) {
  int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0)
    return errno;
  for (size_t done = 0; done < size;) {
    ssize_t written = write(descriptor, bytes + done, size - done);
    if (written < 0 && errno != EINTR) {
      int number = errno;
      (void)close(descriptor);
      return number;
    }
    done += written > 0 ? (size_t)written : 0;
  }
  return sync_and_close(descriptor);
}

static bool holds(const char *path, const unsigned char *bytes, size_t size) {
  FILE *file = fopen(path, "rbe");
  if (!file)
    return false;
  size_t equal = 0;
  while (equal < size && getc(file) == bytes[equal])
    equal++;
  bool same = equal == size && getc(file) == EOF;
  (void)fclose(file);
  return same;
}

bool files_replace(const char *directory, const char *name, const void *bytes, size_t size,
                   Error *error) {
  Path temporary = path_temporary(directory, name), target = path_join(directory, name);
  if (holds(target.text, bytes, size))
    return true;
  int number = write_new(temporary.text, bytes, size);
  if (!number && rename(temporary.text, target.text) != 0)
    number = errno;
  if (!number)
    return files_sync(directory, error);
  (void)unlink(temporary.text);
  return fail_on(error, "write", target.text, number);
}
