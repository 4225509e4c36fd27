/* Datasets and their checksums. */
#include "hdf_private.h"

#include <stdio.h>
#include <string.h>

#include "z2surf/base/bits.h"

uint64_t hdf_checksum(const void *numbers, int64_t first, int64_t count) {
  uint64_t sum = 0;
  for (int64_t i = 0; i < count; i++) {
    uint64_t value = 0;
    memcpy(&value, (const char *)numbers + i * (int64_t)sizeof value, sizeof value);
    sum += bits_hash(value, (uint64_t)(first + i));
  }
  return sum;
}

static int64_t product(const int64_t *factors, int count) {
  int64_t result = 1;
  for (int i = 0; i < count; i++)
    result *= factors[i];
  return result;
}

int64_t hdf_part_volume(const Dataset *dataset, const Part *part) {
  return product(part->count, dataset->rank);
}

static uint64_t whole_checksum(const Dataset *dataset, const void *data) {
  int64_t count = product(dataset->shape, dataset->rank);
  if (dataset->kind != HDF_TEXT)
    return hdf_checksum(data, 0, count);
  uint64_t sum = 0;
  for (int64_t i = 0; i < count * (int64_t)dataset->width; i++)
    sum += bits_hash(((const unsigned char *)data)[i], (uint64_t)i);
  return sum;
}

/* The elements' type in the file or in memory. The caller closes it. */
static hid_t make_type(const Dataset *dataset, bool stored) {
  if (dataset->kind == HDF_INTEGER)
    return H5Tcopy(stored ? H5T_STD_I64LE : H5T_NATIVE_INT64);
  if (dataset->kind == HDF_WORD)
    return H5Tcopy(stored ? H5T_STD_U64LE : H5T_NATIVE_UINT64);
  if (dataset->kind == HDF_REAL)
    return H5Tcopy(stored ? H5T_IEEE_F64LE : H5T_NATIVE_DOUBLE);
  hid_t type = H5Tcopy(H5T_C_S1);
  H5Tset_size(type, dataset->width);
  H5Tset_cset(type, H5T_CSET_UTF8);
  return type;
}

static hid_t make_space(const int64_t *shape, int rank) {
  hsize_t sizes[HDF_MAX_RANK] = {0};
  for (int i = 0; i < rank; i++)
    sizes[i] = (hsize_t)shape[i];
  return rank ? H5Screate_simple(rank, sizes, NULL) : H5Screate(H5S_SCALAR);
}

static bool has_layout(hid_t id, const Dataset *dataset) {
  hid_t space = H5Dget_space(id), wanted_space = make_space(dataset->shape, dataset->rank);
  hid_t type = H5Dget_type(id), wanted_type = make_type(dataset, true);
  bool equal = H5Sextent_equal(space, wanted_space) > 0 && H5Tequal(type, wanted_type) > 0;
  H5Sclose(space);
  H5Sclose(wanted_space);
  H5Tclose(type);
  H5Tclose(wanted_type);
  return equal;
}

static void keep_open(HdfFile *file, hid_t id, const Dataset *dataset) {
  file->open_dataset = id;
  memcpy(file->open_name, dataset->name, sizeof file->open_name);
}

bool hdf_select(HdfFile *file, const Dataset *dataset) {
  if (hdf_failed(file))
    return false;
  if (file->open_dataset >= 0 && strcmp(file->open_name, dataset->name) == 0)
    return true;
  hdf_close_dataset(file);
  keep_open(file, hdf_checked(file, H5Dopen2(file->id, dataset->name, H5P_DEFAULT)), dataset);
  if (!hdf_failed(file) && !has_layout(file->open_dataset, dataset))
    hdf_reject(file, "/%s has the wrong shape or type", dataset->name);
  return !hdf_failed(file);
}

void hdf_declare(HdfFile *file, const Dataset *dataset, const uint64_t *checksum) {
  hdf_close_dataset(file);
  if (hdf_failed(file))
    return;
  hid_t link = H5Pcreate(H5P_LINK_CREATE), layout = H5Pcreate(H5P_DATASET_CREATE);
  H5Pset_create_intermediate_group(link, 1);
  H5Pset_alloc_time(layout, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(layout, H5D_FILL_TIME_NEVER);
  H5Pset_obj_track_times(layout, false);
  hid_t type = make_type(dataset, true), space = make_space(dataset->shape, dataset->rank);
  hid_t id = H5Dcreate2(file->id, dataset->name, type, space, link, layout, H5P_DEFAULT);
  keep_open(file, hdf_checked(file, id), dataset);
  H5Sclose(space);
  H5Tclose(type);
  H5Pclose(layout);
  H5Pclose(link);
  if (checksum) {
    hdf_put_attribute(file, id, "checksum", *checksum);
    file->digest += *checksum;
  }
}

void hdf_expect(HdfFile *file, const Dataset *dataset, uint64_t checksum) {
  if (hdf_select(file, dataset) &&
      hdf_get_attribute(file, file->open_dataset, "checksum") != checksum)
    hdf_reject(file, "the checksum of /%s is wrong", dataset->name);
  file->digest += checksum;
}

uint64_t hdf_stored_checksum(HdfFile *file, const char *name) {
  if (hdf_failed(file))
    return 0;
  hid_t id = hdf_checked(file, H5Dopen2(file->id, name, H5P_DEFAULT));
  uint64_t checksum = hdf_get_attribute(file, id, "checksum");
  H5Dclose(id);
  return checksum;
}

void hdf_put(HdfFile *file, const Dataset *dataset, const void *data) {
  uint64_t checksum = whole_checksum(dataset, data);
  hdf_declare(file, dataset, &checksum);
  if (hdf_failed(file))
    return;
  hid_t type = make_type(dataset, false);
  hdf_checked(file, H5Dwrite(file->open_dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  H5Tclose(type);
}

void hdf_get(HdfFile *file, const Dataset *dataset, void *data) {
  if (!hdf_select(file, dataset))
    return;
  hid_t type = make_type(dataset, false);
  hdf_checked(file, H5Dread(file->open_dataset, type, H5S_ALL, H5S_ALL, H5P_DEFAULT, data));
  H5Tclose(type);
  hdf_expect(file, dataset, whole_checksum(dataset, data));
}

bool hdf_has(HdfFile *file, const char *name) {
  return !hdf_failed(file) && hdf_checked(file, H5Lexists(file->id, name, H5P_DEFAULT)) > 0;
}

int64_t hdf_length(HdfFile *file, const char *name) {
  if (hdf_failed(file))
    return 0;
  hid_t id = hdf_checked(file, H5Dopen2(file->id, name, H5P_DEFAULT));
  hid_t space = H5Dget_space(id), type = H5Dget_type(id);
  int64_t length = H5Sget_simple_extent_ndims(space) == 0 ? (int64_t)H5Tget_size(type)
                                                          : H5Sget_simple_extent_npoints(space);
  H5Tclose(type);
  H5Sclose(space);
  H5Dclose(id);
  /* Callers allocate by this length before a checksum can vouch for it. */
  hsize_t file_size = 0;
  if (H5Fget_filesize(file->id, &file_size) < 0 || (hsize_t)length > file_size)
    hdf_reject(file, "/%s is longer than the file", name);
  return hdf_failed(file) ? 0 : length;
}

/* The arguments of one transfer. */
typedef struct {
  hid_t type, memory, stored, properties;
} Transfer;

static Transfer transfer_make(const HdfFile *file, const Dataset *dataset, const Part *part) {
  bool empty = hdf_part_volume(dataset, part) == 0;
  Transfer transfer = {.type = make_type(dataset, false),
                       .memory = make_space(empty ? dataset->shape : part->count, dataset->rank),
                       .stored = make_space(dataset->shape, dataset->rank),
                       .properties = H5Pcreate(H5P_DATASET_XFER)};
  if (file->collective)
    H5Pset_dxpl_mpio(transfer.properties, H5FD_MPIO_COLLECTIVE);
  if (empty) {
    H5Sselect_none(transfer.memory);
    H5Sselect_none(transfer.stored);
    return transfer;
  }
  hsize_t offset[HDF_MAX_RANK], step[HDF_MAX_RANK], count[HDF_MAX_RANK];
  for (int i = 0; i < HDF_MAX_RANK; i++) {
    offset[i] = (hsize_t)part->offset[i];
    step[i] = i == 0 && part->step ? (hsize_t)part->step : 1;
    count[i] = (hsize_t)part->count[i];
  }
  H5Sselect_hyperslab(transfer.stored, H5S_SELECT_SET, offset, step, count, NULL);
  return transfer;
}

static void transfer_destroy(const Transfer *transfer) {
  H5Tclose(transfer->type);
  H5Sclose(transfer->memory);
  H5Sclose(transfer->stored);
  H5Pclose(transfer->properties);
}

void hdf_write_part(HdfFile *file, const Dataset *dataset, const Part *part, const void *data) {
  if (!hdf_select(file, dataset))
    return;
  Transfer transfer = transfer_make(file, dataset, part);
  hdf_checked(file, H5Dwrite(file->open_dataset, transfer.type, transfer.memory, transfer.stored,
                             transfer.properties, data));
  transfer_destroy(&transfer);
}

void hdf_read_part(HdfFile *file, const Dataset *dataset, const Part *part, void *data) {
  if (!hdf_select(file, dataset))
    return;
  Transfer transfer = transfer_make(file, dataset, part);
  hdf_checked(file, H5Dread(file->open_dataset, transfer.type, transfer.memory, transfer.stored,
                            transfer.properties, data));
  transfer_destroy(&transfer);
}
