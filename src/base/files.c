#include "z2surf/base/files.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <time.h>
#include <unistd.h>

#include "z2surf/base/bits.h"
#include "z2surf/base/memory.h"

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

uint64_t files_token(void) {
  struct timespec now;
  (void)clock_gettime(CLOCK_REALTIME, &now);
  uint64_t nanoseconds = (uint64_t)now.tv_sec * 1000000000U + (uint64_t)now.tv_nsec;
  return bits_hash(nanoseconds, (uint64_t)getpid()) | 1;
}

Path path_temporary(const char *directory, const char *stem, uint64_t token) {
  char unique[256];
  (void)snprintf(unique, sizeof unique, "%s.%0*" PRIx64 "%s", stem, TOKEN_DIGITS, token,
                 temporary_suffix);
  return path_join(directory, unique);
}

uint64_t path_token(const char *name, const char *stem) {
  size_t length = strlen(stem);
  if (strncmp(name, stem, length) != 0 || name[length] != '.')
    return 0;
  const char *token = name + length + 1;
  bool matches = strspn(token, "0123456789abcdef") == TOKEN_DIGITS &&
                 strncmp(token + TOKEN_DIGITS, temporary_suffix, strlen(temporary_suffix)) == 0;
  return matches ? strtoull(token, NULL, 16) : 0;
}

bool files_check_link(const char *path, Error *error) {
  Path target = {0};
  if (access(path, F_OK) == 0)
    return true;
  int number = errno;
  return readlink(path, target.text, sizeof target.text - 1) < 0 ||
         fail(error, STATUS_FAILED, "%s is a link to %s, which cannot be reached: %s", path,
              target.text, strerror(number));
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
      if (!files_check_link(partial.text, error))
        return false;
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

/* Returns 0, or the number of an error that means a lack of room. */
static int reserve(int descriptor, off_t size) {
  /* Not posix_fallocate, which would imitate a missing call by writing to every block. */
  int number = size == 0 || fallocate(descriptor, 0, 0, size) == 0 ? 0 : errno;
  return number == ENOSPC || number == EDQUOT || number == EFBIG ? number : 0;
}

bool files_reserve(const char *path, Error *error) {
  int descriptor = open(path, O_WRONLY | O_CLOEXEC);
  if (descriptor < 0)
    return fail_on(error, "write", path, errno);
  int number = reserve(descriptor, lseek(descriptor, 0, SEEK_END));
  (void)close(descriptor);
  return !number || fail_on(error, "write", path, number);
}

bool files_create(const char *directory, const char *path, int64_t size, Error *error) {
  int descriptor = open(path, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
  if (descriptor < 0)
    return fail_on(error, "write in", directory, errno);
  int number = ftruncate(descriptor, size) == 0 ? reserve(descriptor, size) : errno;
  (void)close(descriptor);
  return !number || fail_on(error, "write in", directory, number);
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

static bool replace(const char *directory, const char *name, const void *bytes, size_t size,
                    Error *error) {
  Path temporary = path_temporary(directory, name, files_token());
  Path target = path_join(directory, name);
  int number = write_new(temporary.text, bytes, size);
  if (!number && rename(temporary.text, target.text) != 0)
    number = errno;
  if (!number)
    return files_sync(directory, error);
  (void)unlink(temporary.text);
  return fail_on(error, "write", target.text, number);
}

bool files_replace(const char *directory, const char *name, const void *bytes, size_t size,
                   Error *error) {
  return holds(path_join(directory, name).text, bytes, size) ||
         replace(directory, name, bytes, size, error);
}

bool files_unshare(const char *directory, const char *name, Error *error) {
  Path path = path_join(directory, name);
  struct stat entry, status;
  if (lstat(path.text, &entry) != 0 || stat(path.text, &status) != 0 || !S_ISREG(status.st_mode) ||
      (!S_ISLNK(entry.st_mode) && status.st_nlink == 1))
    return true;
  FILE *file = fopen(path.text, "rbe");
  if (!file)
    return fail_on(error, "read", path.text, errno);
  char *bytes = allocate((size_t)status.st_size, 1);
  size_t size = fread(bytes, 1, (size_t)status.st_size, file);
  bool ok = ferror(file) ? fail_on(error, "read", path.text, errno)
                         : replace(directory, name, bytes, size, error);
  free(bytes);
  (void)fclose(file);
  return ok;
}
