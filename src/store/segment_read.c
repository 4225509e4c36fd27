#include "segment.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "segment_layout.h"
#include "z2surf/base/memory.h"

int64_t segment_number(const char *name) {
  size_t digits = strspn(name, "0123456789");
  const char *dash = name + digits;
  bool matches = digits >= 6 && digits < 18 && *dash == '-' &&
                 strspn(dash + 1, "0123456789abcdef") == NAME_CHECKSUM_DIGITS &&
                 strcmp(dash + 1 + NAME_CHECKSUM_DIGITS, ".h5") == 0;
  return matches ? strtoll(name, NULL, 10) : 0;
}

int64_t segments_next_number(const Manifest *manifest) {
  int64_t count = manifest->segment_count;
  /* After a repair the numbers have gaps. */
  const char *slash = count > 0 ? strrchr(manifest->segments[count - 1].file, '/') : NULL;
  return max_int64(count, slash ? segment_number(slash + 1) : 0) + 1;
}

uint64_t segment_token(const char *path) {
  HdfFile file;
  hdf_open(&file, path);
  uint64_t token = hdf_get_number(&file, TOKEN_ATTRIBUTE);
  Error ignored;
  return hdf_close(&file, &ignored) ? token : 0;
}

typedef struct {
  int64_t next_bin, taken;
} Progress;

typedef struct {
  const Manifest *manifest;
  Progress (*progress)[TABLE_COUNT]; /* by replica */
  Merger *merger;                    /* may be NULL */
  double *row;                       /* as in memory */
} Reader;

static Reader reader_create(const Manifest *manifest, Merger *merger) {
  int widest = max_int(manifest->stored[TABLE_FINE].known, manifest->stored[TABLE_COARSE].known);
  return (Reader){manifest,
                  allocate((size_t)manifest->settings.replicas, sizeof(Progress[TABLE_COUNT])),
                  merger, allocate((size_t)widest, sizeof(double))};
}

static void reader_destroy(Reader *reader) {
  free(reader->progress);
  free(reader->row);
}

/* Only the fine bins are counted: a coarse one is lost with the segment of its last fine one. */
static bool take_row(Reader *reader, Table table, int64_t replica, int64_t bin, const double *row) {
  const Manifest *manifest = reader->manifest;
  if (replica < 0 || replica >= manifest->settings.replicas)
    return false;
  const ReplicaRecord *record = &manifest->replicas[replica];
  Progress *progress = &reader->progress[replica][table];
  if (bin < progress->next_bin || bin >= manifest_closed_bins(record, table) ||
      progress->taken == manifest_kept_bins(record))
    return false;
  if (reader->merger) {
    stored_columns_unpack(&manifest->stored[table], row, reader->row);
    merger_add(reader->merger, table, (int)replica, bin, reader->row);
  }
  *progress = (Progress){bin + 1, progress->taken + 1};
  return true;
}

/* Returns whether every row came after the earlier ones of its replica. */
static bool read_rows(Reader *reader, HdfFile *file, const Rows *layout) {
  int64_t *replica = allocate((size_t)layout->rows, sizeof *replica);
  int64_t *bin = allocate((size_t)layout->rows, sizeof *bin);
  double *buffer = allocate((size_t)(layout->buffer_rows * layout->columns), sizeof *buffer);
  hdf_get(file, &layout->replica, replica);
  hdf_get(file, &layout->bin, bin);
  uint64_t checksum = 0;
  bool in_order = true;
  for (int64_t first = 0; first < layout->rows; first += layout->buffer_rows) {
    Part part = rows_next(layout, first, layout->rows);
    hdf_read_part(file, &layout->bins, &part, buffer);
    checksum += hdf_checksum(buffer, first * layout->columns, part.count[0] * layout->columns);
    for (int64_t i = 0; i < part.count[0] && in_order; i++)
      in_order = take_row(reader, layout->table, replica[first + i], bin[first + i],
                          buffer + i * layout->columns);
  }
  hdf_expect(file, &layout->bins, checksum);
  free(buffer);
  free(bin);
  free(replica);
  return in_order;
}

static Fault read_segment(Reader *reader, const char *path, uint64_t checksum, Error *error) {
  HdfFile file;
  hdf_open(&file, path);
  /* In format 1 only the checksum in the list ties a segment to its run. */
  if (file.format > 1 && file.identity != reader->manifest->identity)
    hdf_reject(&file, "it belongs to another run");
  bool in_order = true;
  for (Table table = 0; table < TABLE_COUNT; table++) {
    Rows rows = rows_make(reader->manifest, table, 0);
    if (table == TABLE_FINE || (rows.columns > 0 && hdf_has(&file, rows.replica.name))) {
      rows = rows_make(reader->manifest, table, hdf_length(&file, rows.replica.name));
      in_order = read_rows(reader, &file, &rows) && in_order;
    }
  }
  if (file.digest != checksum)
    hdf_reject(&file, "its checksum is not the one that the checkpoint lists");
  if (!in_order)
    hdf_reject(&file, "its bins do not continue the series");
  if (hdf_close(&file, error))
    return FAULT_NONE;
  return file.closed ? FAULT_CLOSED : FAULT_SEGMENT;
}

Fault segment_check_file(const char *path, const Manifest *manifest, uint64_t checksum,
                         int64_t *bins, Error *error) {
  Reader reader = reader_create(manifest, NULL);
  Fault fault = read_segment(&reader, path, checksum, error);
  for (int r = 0; bins && fault == FAULT_NONE && r < manifest->settings.replicas; r++)
    bins[r] += reader.progress[r][TABLE_FINE].taken;
  reader_destroy(&reader);
  return fault;
}

/* A link to a disk that is not mounted has lost nothing. */
static bool series_is_reachable(const char *directory, Error *error) {
  return files_check_link(path_join(directory, SERIES_DIRECTORY).text, error);
}

Fault segment_check(const char *directory, const Manifest *manifest, const SegmentRecord *record,
                    int64_t *bins, Error *error) {
  if (!series_is_reachable(directory, error))
    return FAULT_CLOSED;
  return segment_check_file(path_join(directory, record->file).text, manifest, record->checksum,
                            bins, error);
}

/* In seconds; 0 if it is unknown. */
static double time_written(const char *path) {
  struct stat file;
  return stat(path, &file) == 0 ? (double)file.st_mtim.tv_sec + 1e-9 * (double)file.st_mtim.tv_nsec
                                : 0;
}

Fault segments_glance(const char *directory, const char *checkpoint, const Manifest *manifest,
                      Error *error) {
  if (manifest->segment_count > 0 && !series_is_reachable(directory, error))
    return FAULT_CLOSED;
  double committed = time_written(checkpoint);
  for (int64_t i = 0; i < manifest->segment_count; i++) {
    Fault fault = FAULT_NONE;
    Path path = path_join(directory, manifest->segments[i].file);
    if (access(path.text, R_OK) != 0 || time_written(path.text) > committed)
      fault = segment_check(directory, manifest, &manifest->segments[i], NULL, error);
    if (fault != FAULT_NONE)
      return fault;
  }
  return FAULT_NONE;
}

Fault segments_read(const char *directory, const Manifest *manifest, Merger *merger, Error *error) {
  if (manifest->segment_count > 0 && !series_is_reachable(directory, error))
    return FAULT_CLOSED;
  Reader reader = reader_create(manifest, merger);
  Fault fault = FAULT_NONE;
  for (int64_t i = 0; i < manifest->segment_count && fault == FAULT_NONE; i++) {
    const SegmentRecord *record = &manifest->segments[i];
    fault = read_segment(&reader, path_join(directory, record->file).text, record->checksum, error);
  }
  for (int r = 0; r < manifest->settings.replicas && fault == FAULT_NONE; r++) {
    int64_t taken = reader.progress[r][TABLE_FINE].taken,
            kept = manifest_kept_bins(&manifest->replicas[r]);
    if (taken != kept) {
      fail(error, STATUS_FAILED,
           "the series in %s holds %" PRId64 " of the %" PRId64 " bins of replica %d", directory,
           taken, kept, r);
      fault = FAULT_SEGMENT;
    }
  }
  reader_destroy(&reader);
  return fault;
}
