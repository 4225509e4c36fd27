#include "directory.h"

#include <dirent.h>
#include <errno.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "lock.h"
#include "segment.h"
#include "z2surf/base/bits.h"

/* Whether the path is a file, or a directory that is not empty. */
static bool holds_data(const char *path) {
  DIR *listing = opendir(path);
  if (!listing)
    return access(path, F_OK) == 0;
  bool found = false;
  for (const struct dirent *entry = readdir(listing); entry && !found; entry = readdir(listing))
    found = strcmp(entry->d_name, ".") != 0 && strcmp(entry->d_name, "..") != 0 &&
            !path_token(entry->d_name, PROBE_STEM);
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

static bool check_replaceable(const char *directory, Error *error) {
  static const char *const names[] = {CHECKPOINT_NAME, PREVIOUS_CHECKPOINT_NAME, SUMMARY_NAME};
  struct stat folder, file;
  uid_t user = geteuid();
  if (stat(directory, &folder) != 0 || !(folder.st_mode & S_ISVTX) || folder.st_uid == user ||
      user == 0)
    return true;
  for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
    Path path = path_join(directory, names[i]);
    if (lstat(path.text, &file) == 0 && file.st_uid != user)
      return fail(error, STATUS_FAILED,
                  "cannot replace %s: it is another user's, in a directory with the sticky bit. "
                  "The directory's owner can lift that with chmod -t.",
                  path.text);
  }
  return true;
}

bool directory_probe_series(const Pin *pin, int64_t size, Error *error) {
  Path series = path_join(pin->path.text, SERIES_DIRECTORY);
  Path probe = path_temporary(series.text, PROBE_STEM, directory_token(pin));
  bool ok = files_make_directory(series.text, error) &&
            files_create(series.text, probe.text, size, error);
  (void)unlink(probe.text);
  return ok;
}

bool directory_prepare(const Pin *pin, Error *error) {
  return check_replaceable(pin->path.text, error) && directory_probe_series(pin, 0, error);
}

enum { HOME_SHIFT = 32 };

static uint64_t home_of(const Pin *pin) {
  return bits_hash(pin_number(pin), 0) >> HOME_SHIFT;
}

uint64_t directory_token(const Pin *pin) {
  return home_of(pin) << HOME_SHIFT | (uint32_t)files_token();
}

Draft directory_draft(const Pin *pin, uint64_t token) {
  /* A rename cannot leave its file system, and series/ may be on another. */
  return (Draft){path_temporary(path_join(pin->path.text, SERIES_DIRECTORY).text, "segment", token),
                 path_temporary(pin->path.text, "checkpoint", token)};
}

void directory_discard(const Draft *draft) {
  (void)unlink(draft->segment.text);
  (void)unlink(draft->checkpoint.text);
}

static bool is_from_here(const Pin *pin, uint64_t token) {
  return token >> HOME_SHIFT == home_of(pin);
}

/* No checkpoint ever listed a segment whose own checkpoint is still a draft. Any other may be
 * needed by a copy of the run, or by a checkpoint that comes back from a backup. */
static bool is_litter_in_series(const Pin *pin, const char *name, const Manifest *manifest) {
  uint64_t token = path_token(name, "segment") | path_token(name, PROBE_STEM);
  if (token || segment_number(name) != segments_next_number(manifest))
    return token && is_from_here(pin, token);
  token = segment_token(path_join(path_join(pin->path.text, SERIES_DIRECTORY).text, name).text);
  return is_from_here(pin, token) && path_exists(directory_draft(pin, token).checkpoint.text);
}

static bool is_litter(const Pin *pin, const char *name, const Manifest *manifest) {
  static const char *const stems[] = {"checkpoint", "previous", "segment", PROBE_STEM,
                                      SUMMARY_NAME, LOG_NAME,   LOCK_NAME};
  (void)pin;
  (void)manifest;
  for (size_t i = 0; i < sizeof stems / sizeof *stems; i++)
    if (path_token(name, stems[i]))
      return true;
  return false;
}

typedef bool Selection(const Pin *pin, const char *name, const Manifest *manifest);

/* What cannot be removed does no harm. */
static void remove_selected(const char *directory, Selection *selected, const Pin *pin,
                            const Manifest *manifest) {
  DIR *listing = opendir(directory);
  if (!listing)
    return;
  for (const struct dirent *entry = readdir(listing); entry; entry = readdir(listing))
    if (selected(pin, entry->d_name, manifest))
      (void)unlink(path_join(directory, entry->d_name).text);
  (void)closedir(listing);
}

void directory_clean(const Pin *pin, const Manifest *manifest) {
  remove_selected(path_join(pin->path.text, SERIES_DIRECTORY).text, is_litter_in_series, pin,
                  manifest);
  remove_selected(pin->path.text, is_litter, pin, manifest);
}

static Path free_name(const char *directory, const char *name) {
  Path path = path_join(directory, name);
  for (int number = 2; path_exists(path.text); number++) {
    char numbered[128];
    (void)snprintf(numbered, sizeof numbered, "%s.%d", name, number);
    path = path_join(directory, numbered);
  }
  return path;
}

static bool move_to_replaced(const char *path, const char *parent, const char *name, Path *target,
                             Error *error) {
  Path replaced = path_join(parent, REPLACED_DIRECTORY);
  *target = free_name(replaced.text, name);
  return files_make_directory(replaced.text, error) && files_rename(path, target->text, error) &&
         files_sync(replaced.text, error);
}

bool directory_set_aside_as(const Pin *pin, const char *name, const char *old_name, Error *notice,
                            Error *error) {
  Path path = path_join(pin->path.text, name), target;
  if (!path_exists(path.text))
    return true;
  const char *slash = strrchr(old_name, '/'), *file = slash ? slash + 1 : old_name;
  Path series = path_join(pin->path.text, SERIES_DIRECTORY);
  Error elsewhere; /* series/ may be on another file system */
  if (!move_to_replaced(path.text, pin->path.text, file, &target, slash ? &elsewhere : error) &&
      (!slash || !move_to_replaced(path.text, series.text, file, &target, error)))
    return false;
  notice_add(notice, "The old %s is kept as %s.", old_name, target.text);
  return true;
}

bool directory_set_aside(const Pin *pin, const char *name, Error *notice, Error *error) {
  return directory_set_aside_as(pin, name, name, notice, error);
}

Mark directory_mark(const Pin *pin, const char *name, Error *closed) {
  HdfFile file;
  hdf_open(&file, path_join(pin->path.text, name).text);
  Mark mark = identity_mark(&file);
  Error failure;
  if (!hdf_close(&file, &failure) && file.closed && closed)
    *closed = failure;
  return mark;
}

bool directory_install_segment(const Pin *pin, const Draft *draft, const Manifest *manifest,
                               Error *notice, Error *error) {
  const SegmentRecord *record = &manifest->segments[manifest->segment_count - 1];
  Path path = path_join(pin->path.text, record->file);
  Error absent;
  /* Work that is done again may give a segment that is there already. */
  if (segment_check(pin->path.text, manifest, record, NULL, &absent) == FAULT_NONE) {
    (void)unlink(draft->segment.text);
    if (!files_sync(path.text, error))
      return false;
  } else if (!directory_set_aside(pin, record->file, notice, error) ||
             !files_rename(draft->segment.text, path.text, error)) {
    return false;
  }
  return files_sync(path_join(pin->path.text, SERIES_DIRECTORY).text, error);
}

static bool rotate(const Pin *pin, const Draft *draft, Error *error) {
  Path current = path_join(pin->path.text, CHECKPOINT_NAME);
  Path previous = path_join(pin->path.text, PREVIOUS_CHECKPOINT_NAME);
  Path kept = path_temporary(pin->path.text, "previous", files_token());
  /* With a second link, both names hold sound and distinct files at every moment. Without hard
   * links the checkpoint is absent for a moment, and readers fall back. */
  if (link(current.text, kept.text) != 0)
    return files_rename(current.text, previous.text, error) &&
           files_rename(draft->checkpoint.text, current.text, error);
  bool ok = files_rename(draft->checkpoint.text, current.text, error) &&
            files_rename(kept.text, previous.text, error);
  (void)unlink(kept.text); /* also left by a rename between two links to one file */
  return ok;
}

bool directory_install_checkpoint(const Pin *pin, const Draft *draft, uint64_t identity, bool sound,
                                  Error *notice, Error *error) {
  bool ok = false;
  if (sound)
    ok = (directory_mark(pin, PREVIOUS_CHECKPOINT_NAME, NULL).identity == identity ||
          directory_set_aside(pin, PREVIOUS_CHECKPOINT_NAME, notice, error)) &&
         rotate(pin, draft, error);
  else
    ok = directory_set_aside(pin, CHECKPOINT_NAME, notice, error) &&
         files_rename(draft->checkpoint.text, path_join(pin->path.text, CHECKPOINT_NAME).text,
                      error);
  return ok && files_sync(pin->path.text, error);
}
