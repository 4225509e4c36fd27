/* HDF5 files of contiguous datasets that carry checksums.
 *
 * A file remembers its first failure, after which calls on it do nothing and hdf_ok() reports it.
 * So a sequence of calls needs one check, at its end. Only the functions marked so are collective.
 */
#pragma once

#include <hdf5.h>
#include <mpi.h>
#include <stdint.h>

#include "z2surf/base/files.h"

#ifndef H5_HAVE_PARALLEL
#error "This HDF5 is a serial build; z2surf needs one with MPI support"
#endif

enum { HDF_MAX_RANK = 6, HDF_BUFFER_WORDS = 1 << 18 };

/* int64_t, uint64_t, double, and strings of a fixed width. */
typedef enum { HDF_INTEGER, HDF_WORD, HDF_REAL, HDF_TEXT } HdfKind;

typedef struct {
  char name[48];
  HdfKind kind;
  int rank; /* 0 for a scalar */
  int64_t shape[HDF_MAX_RANK];
  size_t width; /* the bytes of a string */
} Dataset;

/* A box in a dataset of numbers; all zero is the empty one. */
typedef struct {
  int64_t offset[HDF_MAX_RANK], count[HDF_MAX_RANK];
  int64_t step; /* between the selected entries of the first axis; 0 means 1 */
} Part;

typedef struct {
  hid_t id;
  hid_t open_dataset; /* the last one used, since callers come back to it */
  char open_name[48];
  bool writing, collective;
  bool closed;       /* to this program, though it may be sound: it is too new, or not permitted */
  int format;        /* 0 if it is not known */
  uint64_t identity; /* of its run; 0 in format 1 */
  int home;          /* the working directory to return to, or -1 */
  Path path;
  uint64_t digest; /* the sum of the checksums that were written or read */
  Error error;
} HdfFile;

/* Sets the library up. Opening a file does so too, but a program with MPI must be earlier than
 * MPI_Init. Otherwise MPI_Finalize would try again to close a file that failed, and crash. */
void hdf_prepare(void);

/* A new file, marked with RUN_FORMAT and its run's identity. */
void hdf_create(HdfFile *file, const char *path, uint64_t identity);

/* Opens a file for reading. A newer format is a failure. */
void hdf_open(HdfFile *file, const char *path);

/* Opens a file to fill its declared datasets. Collective, and all ranks get the same failure.
 * Until it is closed, the file's directory is the working directory. */
void hdf_open_collective(HdfFile *file, const char *path, MPI_Comm comm);

bool hdf_ok(const HdfFile *file, Error *error);

/* Closes the file, collectively if it was opened so, and returns hdf_ok(). */
bool hdf_close(HdfFile *file, Error *error);

/* Records that the file is damaged, for this reason. */
void hdf_reject(HdfFile *file, const char *format, ...) __attribute__((format(printf, 2, 3)));

/* Records that the file has something, such as "format 9", which only a later program knows. */
void hdf_too_new(HdfFile *file, const char *what);

/* Adds the likely cause to a failure of MPI-IO or of a read-back, which name none. Returns false.
 */
bool hdf_not_as_written(Error *error);

/* A number that describes the whole file: an attribute of its root. */
void hdf_put_number(HdfFile *file, const char *name, uint64_t value);
uint64_t hdf_get_number(HdfFile *file, const char *name);

/* The checksum that a dataset claims. Its data are not read. */
uint64_t hdf_stored_checksum(HdfFile *file, const char *name);

/* What `count` numbers, from the flat index `first` on, add to their dataset's checksum. */
uint64_t hdf_checksum(const void *numbers, int64_t first, int64_t count);

/* Makes room for a dataset that will be written in parts. `checksum` may be NULL. */
void hdf_declare(HdfFile *file, const Dataset *dataset, const uint64_t *checksum);

/* Rejects the file unless the dataset's stored checksum is this one. */
void hdf_expect(HdfFile *file, const Dataset *dataset, uint64_t checksum);

/* Writes a whole dataset with its checksum; reads one and compares it. Reading any part of a
 * dataset rejects the file unless the stored shape and width are the given ones. */
void hdf_put(HdfFile *file, const Dataset *dataset, const void *data);
void hdf_get(HdfFile *file, const Dataset *dataset, void *data);

/* Whether the root has such a member. False after a failure. */
bool hdf_has(HdfFile *file, const char *name);

/* The length of a stored list, or the width of a single string. 0 after a failure. */
int64_t hdf_length(HdfFile *file, const char *name);

/* Opens a dataset ahead of its use. False after any failure. */
bool hdf_select(HdfFile *file, const Dataset *dataset);

/* On a collective file all ranks must write, if only the empty part. They must have selected the
 * dataset, and agree on hdf_ok() before each write. */
void hdf_write_part(HdfFile *file, const Dataset *dataset, const Part *part, const void *data);
void hdf_read_part(HdfFile *file, const Dataset *dataset, const Part *part, void *data);

int64_t hdf_part_volume(const Dataset *dataset, const Part *part);
