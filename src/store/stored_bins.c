#include "stored_bins.h"

#include <stdlib.h>

#include "z2surf/base/memory.h"

/* Of all replicas, with the columns as they lie in memory. */
static double *read_array(HdfFile *file, const Manifest *manifest, int array) {
  const StoredColumns *stored = manifest_array_columns(manifest, array);
  Dataset dataset = manifest_array(manifest, array);
  size_t replicas = (size_t)dataset.shape[0];
  double *packed = allocate(replicas * (size_t)stored->count, sizeof *packed);
  double *values = allocate(replicas * (size_t)stored->known, sizeof *values);
  if (stored->count > 0)
    hdf_get(file, &dataset, packed);
  for (size_t r = 0; r < replicas; r++)
    stored_columns_unpack(stored, packed + r * (size_t)stored->count,
                          values + r * (size_t)stored->known);
  free(packed);
  return values;
}

Merger *stored_bins_begin(HdfFile *file, const Manifest *manifest, int64_t discard) {
  const Settings *settings = &manifest->settings;
  Calendar calendar = settings_calendar(settings);
  Merger *merger = merger_create(&manifest->schema.layout, &calendar, settings->replicas, discard);
  for (Table table = 0; table < TABLE_COUNT; table++) {
    int64_t columns = manifest->stored[table].known;
    merger_set_absent(merger, table, stored_columns_absent(&manifest->stored[table]));
    double *open_bins = read_array(file, manifest, ARRAY_OPEN_BIN + (int)table);
    double *log_scales = table == TABLE_FINE ? read_array(file, manifest, ARRAY_LOG_SCALE) : NULL;
    for (int r = 0; r < settings->replicas; r++)
      merger_update(merger, table, r, manifest->replicas[r].iterations, open_bins + r * columns,
                    log_scales ? log_scales + r * columns : NULL);
    free(log_scales);
    free(open_bins);
  }
  return merger;
}
