#include "directory.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "segment.h"

/* Whether the path is anything but absent or an empty directory. */
static bool holds_data(const char *path) {
  DIR *listing = opendir(path);
  if (!listing)
    return path_exists(path);
  bool found = false;
  for (const struct dirent *entry = readdir(listing); entry && !found; entry = readdir(listing))
    found = strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0;
  (void)closedir(listing);
  return found;
}

bool directory_check_unused(const char *directory, Error *error) {
  static const char *const names[] = {SERIES_DIRECTORY, SUMMARY_NAME};
  struct stat status;
  if (stat(directory, &status) == 0 && !S_ISDIR(status.st_mode))
    return fail(error, STATUS_FAILED, "%s is not a directory. Set another run.output.", directory);
  for (size_t i = 0; i < sizeof names / sizeof *names; i++)
    if (holds_data(path_join(directory, names[i]).text))
      return fail(error, STATUS_FAILED,
                  "%s holds %s but no %s. Restore the checkpoint, or set another run.output.",
                  directory, names[i], CHECKPOINT_NAME);
  return true;
}

typedef bool Selection(const char *name, const Manifest *manifest);

/* What cannot be removed does no harm. */
static void remove_selected(const char *directory, Selection *selected, const Manifest *manifest) {
  DIR *listing = opendir(directory);
  if (!listing)
    return;
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (selected(entry->d_name, manifest))
      (void)unlink(path_join(directory, entry->d_name).text);
  (void)closedir(listing);
}

static bool is_temporary(const char *name, const Manifest *manifest) {
  (void)manifest;
  return path_is_temporary(name);
}

/* Only the next number: later ones are not the work of one crash, and may be someone's data. */
static bool is_orphan(const char *name, const Manifest *manifest) {
  return segment_number(name) == manifest->segment_count + 1;
}

static bool check_writable(const char *directory, Error *error) {
  return access(directory, W_OK | X_OK) == 0 ||
         fail(error, STATUS_FAILED, "cannot write in %s: %s", directory, strerror(errno));
}

bool directory_prepare(const char *directory, Error *error) {
  Path series = path_join(directory, SERIES_DIRECTORY);
  if (!check_writable(directory, error) || !files_make_directory(series.text, error) ||
      !check_writable(series.text, error))
    return false;
  remove_selected(directory, is_temporary, NULL);
  return true;
}

void directory_remove_orphans(const char *directory, const Manifest *manifest) {
  remove_selected(path_join(directory, SERIES_DIRECTORY).text, is_orphan, manifest);
}

bool directory_install_segment(const char *directory, const char *temporary,
                               const SegmentRecord *record, Error *error) {
  return files_rename(temporary, path_join(directory, record->file).text, error) &&
         files_sync(path_join(directory, SERIES_DIRECTORY).text, error);
}

bool directory_install_checkpoint(const char *directory, const char *temporary, bool keep,
                                  Error *error) {
  Path current = path_join(directory, CHECKPOINT_NAME);
  Path previous = path_join(directory, PREVIOUS_CHECKPOINT_NAME);
  Path kept = path_temporary(directory, "previous");
  bool ok = true;
  /* With a second link, both names hold sound and distinct files at every moment. Without hard
   * links the checkpoint is absent for a moment, and readers fall back. */
  if (keep && link(current.text, kept.text) == 0) {
    ok = files_rename(temporary, current.text, error) &&
         files_rename(kept.text, previous.text, error);
    if (!ok)
      (void)unlink(kept.text);
  } else {
    ok =
        (!keep || !path_exists(current.text) || files_rename(current.text, previous.text, error)) &&
        files_rename(temporary, current.text, error);
  }
  return ok && files_sync(directory, error);
}
