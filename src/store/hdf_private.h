/* What hdf_file.c lends to hdf_dataset.c. */
#pragma once

#include "hdf.h"

static inline bool hdf_failed(const HdfFile *file) {
  return file->error.status != STATUS_OK;
}

/* Passes on the result of the last HDF5 call, and records the reason if it is a failure. */
hid_t hdf_checked(HdfFile *file, hid_t result);

void hdf_close_dataset(HdfFile *file);

void hdf_put_attribute(HdfFile *file, hid_t object, const char *name, uint64_t value);
uint64_t hdf_get_attribute(HdfFile *file, hid_t object, const char *name);
