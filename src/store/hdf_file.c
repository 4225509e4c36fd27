/* Opening and closing HDF5 files, and turning the library's failures into one sentence. */
#include "hdf_private.h"

#include <errno.h>
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "watchdog.h"
#include "z2surf/base/agree.h"
#include "z2surf/store/format.h"

enum { REASON_SIZE = 256, LISTED_MEMBERS = 64, SIEVE_BYTES = 4096 };

void hdf_prepare(void) {
  /* Committed files never change, and HDF5's locks fail on some cluster file systems. */
  (void)setenv("HDF5_USE_FILE_LOCKING", "FALSE", 1);
  (void)H5dont_atexit();
  (void)H5Eset_auto2(H5E_DEFAULT, NULL, NULL);
}

bool hdf_ok(const HdfFile *file, Error *error) {
  if (hdf_failed(file))
    *error = file->error;
  return !hdf_failed(file);
}

void hdf_reject(HdfFile *file, const char *format, ...) {
  if (hdf_failed(file))
    return;
  char reason[2 * REASON_SIZE];
  va_list arguments;
  va_start(arguments, format);
  (void)vsnprintf(reason, sizeof reason, format, arguments);
  va_end(arguments);
  fail(&file->error, STATUS_FAILED, file->writing ? "cannot write %s: %s" : "%s is damaged: %s",
       file->path.text, reason);
}

bool hdf_not_as_written(Error *error) {
  Error found = *error;
  return fail(error, STATUS_FAILED, "data did not reach the disk, which may be full: %s",
              found.message);
}

/* Keeps the innermost description, or just the system's message where that quotes one. */
static herr_t take_reason(unsigned depth, const H5E_error2_t *entry, void *reason) {
  static const char marker[] = "error message = '";
  if (depth > 0 || !entry->desc)
    return 0;
  const char *quoted = strstr(entry->desc, marker);
  const char *text = quoted ? quoted + strlen(marker) : entry->desc;
  (void)snprintf(reason, REASON_SIZE, "%.*s", (int)strcspn(text, quoted ? "'" : "\n"), text);
  return 0;
}

hid_t hdf_checked(HdfFile *file, hid_t result) {
  if (result < 0 && !hdf_failed(file)) {
    char reason[REASON_SIZE] = "HDF5 gives no reason";
    (void)H5Ewalk2(H5E_DEFAULT, H5E_WALK_UPWARD, take_reason, reason);
    hdf_reject(file, "%s", reason);
    if (file->collective)
      watchdog_alert(reason);
  }
  return result;
}

void hdf_put_attribute(HdfFile *file, hid_t object, const char *name, uint64_t value) {
  hid_t space = H5Screate(H5S_SCALAR);
  hid_t attribute =
      hdf_checked(file, H5Acreate2(object, name, H5T_STD_U64LE, space, H5P_DEFAULT, H5P_DEFAULT));
  hdf_checked(file, H5Awrite(attribute, H5T_NATIVE_UINT64, &value));
  hdf_checked(file, H5Aclose(attribute));
  H5Sclose(space);
}

uint64_t hdf_get_attribute(HdfFile *file, hid_t object, const char *name) {
  uint64_t value = 0;
  hid_t attribute = hdf_checked(file, H5Aopen(object, name, H5P_DEFAULT));
  hid_t space = H5Aget_space(attribute);
  if (H5Sget_simple_extent_npoints(space) == 1)
    hdf_checked(file, H5Aread(attribute, H5T_NATIVE_UINT64, &value));
  else
    hdf_reject(file, "the attribute %s is not one number", name);
  H5Sclose(space);
  H5Aclose(attribute);
  return value;
}

void hdf_put_number(HdfFile *file, const char *name, uint64_t value) {
  if (!hdf_failed(file))
    hdf_put_attribute(file, file->id, name, value);
}

uint64_t hdf_get_number(HdfFile *file, const char *name) {
  return hdf_failed(file) ? 0 : hdf_get_attribute(file, file->id, name);
}

/* Starts a file's record, and returns its access properties. */
static hid_t start(HdfFile *file, const char *path, bool writing) {
  hdf_prepare();
  *file = (HdfFile){
      .id = H5I_INVALID_HID, .open_dataset = H5I_INVALID_HID, .home = -1, .writing = writing};
  (void)snprintf(file->path.text, sizeof file->path.text, "%s", path);
  hid_t access = H5Pcreate(H5P_FILE_ACCESS);
  if (writing) {
    /* From format 1.8 on HDF5 checksums its own structures. Without blocks there is no padding. */
    H5Pset_libver_bounds(access, H5F_LIBVER_V18, H5F_LIBVER_V18);
    H5Pset_meta_block_size(access, 0);
    H5Pset_small_data_block_size(access, 0);
  }
  /* A rank that reads one replica's entry should not read those of thousands of others with it. */
  H5Pset_sieve_buf_size(access, writing ? 0 : SIEVE_BYTES);
  return access;
}

void hdf_create(HdfFile *file, const char *path, uint64_t identity) {
  hid_t access = start(file, path, true);
  /* Groups list their members in their headers, and not in half-empty trees. */
  hid_t creation = H5Pcreate(H5P_FILE_CREATE);
  H5Pset_link_phase_change(creation, LISTED_MEMBERS, LISTED_MEMBERS / 2);
  H5Pset_obj_track_times(creation, false);
  file->id = hdf_checked(file, H5Fcreate(path, H5F_ACC_EXCL, creation, access));
  H5Pclose(creation);
  H5Pclose(access);
  file->format = RUN_FORMAT;
  file->identity = identity;
  hdf_put_number(file, "format", RUN_FORMAT);
  hdf_put_number(file, "identity", identity);
}

void hdf_too_new(HdfFile *file, const char *what) {
  file->closed = true;
  fail(&file->error, STATUS_FAILED,
       "%s has %s, which this program does not know. Use a newer z2surf", file->path.text, what);
}

void hdf_open(HdfFile *file, const char *path) {
  hid_t properties = start(file, path, false);
  int number = access(path, R_OK) == 0 ? 0 : errno;
  file->closed = number && number != ENOENT;
  if (!number)
    file->id = hdf_checked(file, H5Fopen(path, H5F_ACC_RDONLY, properties));
  else if (number == ENOENT)
    fail(&file->error, STATUS_FAILED, "%s is missing", path);
  else
    fail(&file->error, STATUS_FAILED, "cannot read %s: %s", path, strerror(number));
  H5Pclose(properties);
  if (hdf_failed(file))
    return;
  uint64_t stored = hdf_get_number(file, "format");
  file->format = stored <= INT32_MAX ? (int)stored : 0;
  char name[32];
  (void)snprintf(name, sizeof name, "format %d", file->format);
  if (file->format > RUN_FORMAT)
    hdf_too_new(file, name);
  else if (file->format == 0)
    hdf_reject(file, "it names no format");
  else if (file->format > 1)
    file->identity = hdf_get_number(file, "identity");
}

/* MPI-IO gets a bare name, from within the file's directory: Open MPI overruns a buffer with a path
 * of 245 bytes, and ROMIO takes what precedes a colon for the type of file system. */
static const char *enter_directory(HdfFile *file) {
  const char *slash = strrchr(file->path.text, '/');
  if (!slash)
    return file->path.text;
  Path directory = file->path;
  directory.text[slash + 1 - file->path.text] = '\0';
  file->home = open(".", O_PATH | O_CLOEXEC);
  if (file->home < 0 || chdir(directory.text) != 0)
    hdf_reject(file, "%s", strerror(errno));
  return slash + 1;
}

static void leave_directory(HdfFile *file) {
  if (file->home < 0)
    return;
  if (fchdir(file->home) != 0)
    hdf_reject(file, "cannot return to the working directory: %s", strerror(errno));
  (void)close(file->home);
  file->home = -1;
}

void hdf_open_collective(HdfFile *file, const char *path, MPI_Comm comm) {
  hid_t access = start(file, path, true);
  file->collective = true;
  H5Pset_fapl_mpio(access, comm, MPI_INFO_NULL);
  const char *name = enter_directory(file);
  if (agree(!hdf_failed(file), comm, &file->error))
    file->id = hdf_checked(file, H5Fopen(name, H5F_ACC_RDWR, access));
  H5Pclose(access);
  /* Closing would wait for the ranks that failed, so the others give their handle up. */
  if (!agree(!hdf_failed(file), comm, &file->error))
    file->id = H5I_INVALID_HID;
}

void hdf_close_dataset(HdfFile *file) {
  if (file->open_dataset >= 0)
    hdf_checked(file, H5Dclose(file->open_dataset));
  file->open_dataset = H5I_INVALID_HID;
}

bool hdf_close(HdfFile *file, Error *error) {
  hdf_close_dataset(file);
  if (file->id >= 0)
    hdf_checked(file, H5Fclose(file->id));
  file->id = H5I_INVALID_HID;
  leave_directory(file);
  return hdf_ok(file, error);
}
