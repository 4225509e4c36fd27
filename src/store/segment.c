#include "segment.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"
#include "z2surf/base/minmax.h"

enum { NAME_CHECKSUM_DIGITS = 8, TAG_BINS = 1 };

typedef struct {
  Dataset bins, replica, bin;
  int64_t rows, columns;
  int64_t buffer_rows; /* rows of one transfer */
} Layout;

static Layout layout_make(const Manifest *manifest, int64_t rows) {
  int64_t columns = manifest->stored.count;
  int64_t buffer_rows = min_int64(HDF_BUFFER_WORDS / columns, rows);
  return (Layout){.bins = {"bins", HDF_REAL, 2, {rows, columns}, 0},
                  .replica = {"replica", HDF_INTEGER, 1, {rows}, 0},
                  .bin = {"bin", HDF_INTEGER, 1, {rows}, 0},
                  .rows = rows,
                  .columns = columns,
                  .buffer_rows = buffer_rows > 0 ? buffer_rows : 1};
}

/* The next transfer among the rows [first, end). */
static Part rows_from(const Layout *layout, int64_t first, int64_t end) {
  int64_t count = min_int64(end - first, layout->buffer_rows);
  return (Part){.offset = {first}, .count = {count, layout->columns}};
}

int64_t segment_number(const char *name) {
  size_t digits = strspn(name, "0123456789");
  const char *dash = name + digits;
  bool matches = digits >= 6 && digits < 18 && *dash == '-' &&
                 strspn(dash + 1, "0123456789abcdef") == NAME_CHECKSUM_DIGITS &&
                 strcmp(dash + 1 + NAME_CHECKSUM_DIGITS, ".h5") == 0;
  return matches ? strtoll(name, NULL, 10) : 0;
}

/* Reading. */

typedef struct {
  const Manifest *manifest;
  int64_t *next_bin; /* by replica */
  Series *series;    /* may be NULL */
} Reader;

static bool take_row(Reader *reader, int64_t replica, int64_t bin, const double *row) {
  const Manifest *manifest = reader->manifest;
  if (replica < 0 || replica >= manifest->settings.replicas || bin != reader->next_bin[replica] ||
      bin >= manifest->replicas[replica].bins)
    return false;
  reader->next_bin[replica]++;
  if (reader->series)
    stored_columns_unpack(&manifest->stored, row,
                          reader->series->replicas[replica].bins + bin * manifest->columns.count);
  return true;
}

/* Returns whether every row was the next of its replica. */
static bool read_rows(Reader *reader, HdfFile *file, const Layout *layout) {
  int64_t *replica = allocate((size_t)layout->rows, sizeof *replica);
  int64_t *bin = allocate((size_t)layout->rows, sizeof *bin);
  double *buffer = allocate((size_t)(layout->buffer_rows * layout->columns), sizeof *buffer);
  hdf_get(file, &layout->replica, replica);
  hdf_get(file, &layout->bin, bin);
  uint64_t checksum = 0;
  bool in_order = true;
  for (int64_t first = 0; first < layout->rows; first += layout->buffer_rows) {
    Part part = rows_from(layout, first, layout->rows);
    hdf_read_part(file, &layout->bins, &part, buffer);
    checksum += hdf_checksum(buffer, first * layout->columns, part.count[0] * layout->columns);
    for (int64_t i = 0; i < part.count[0] && in_order; i++)
      in_order = take_row(reader, replica[first + i], bin[first + i], buffer + i * layout->columns);
  }
  hdf_expect(file, &layout->bins, checksum);
  free(buffer);
  free(bin);
  free(replica);
  return in_order;
}

static bool read_segment(Reader *reader, const char *path, uint64_t checksum, Error *error) {
  HdfFile file;
  hdf_open(&file, path);
  Layout layout = layout_make(reader->manifest, hdf_length(&file, "replica"));
  bool in_order = read_rows(reader, &file, &layout);
  if (file.digest != checksum)
    hdf_reject(&file, "its checksum is not the one that the checkpoint lists");
  if (!in_order)
    hdf_reject(&file, "its bins do not continue the series");
  return hdf_close(&file, error);
}

bool segments_exist(const char *directory, const Manifest *manifest, Error *error) {
  for (int64_t i = 0; i < manifest->segment_count; i++) {
    Path path = path_join(directory, manifest->segments[i].file);
    if (!path_exists(path.text))
      return fail(error, STATUS_FAILED, "%s is missing", path.text);
  }
  return true;
}

bool segments_read(const char *directory, const Manifest *manifest, Series *series, Error *error) {
  int replicas = manifest->settings.replicas;
  Reader reader = {manifest, allocate((size_t)replicas, sizeof(int64_t)), series};
  bool ok = true;
  for (int64_t i = 0; i < manifest->segment_count && ok; i++) {
    const SegmentRecord *record = &manifest->segments[i];
    ok = read_segment(&reader, path_join(directory, record->file).text, record->checksum, error);
  }
  for (int r = 0; r < replicas && ok; r++)
    if (reader.next_bin[r] != manifest->replicas[r].bins)
      ok = fail(error, STATUS_FAILED,
                "the series in %s holds %" PRId64 " of the %" PRId64 " bins of replica %d",
                directory, reader.next_bin[r], manifest->replicas[r].bins, r);
  free(reader.next_bin);
  return ok;
}

/* Writing. Rank 0 writes, and takes the replicas' bins one after the other from their coordinators,
 * so that it never holds more than a buffer of other ranks' bins. */

typedef struct {
  int64_t rows, rank;
} Source;

typedef struct {
  const Manifest *manifest;
  MPI_Comm world;
  int rank;
  Layout layout;
  Source *sources; /* by replica */
  double **bins;   /* by replica: its new bins, packed, if this rank holds them */
} Writer;

static double *packed_bins(const Manifest *manifest, const State *state) {
  const StoredColumns *stored = &manifest->stored;
  double *packed = allocate((size_t)(state->new_bins * stored->count), sizeof *packed);
  for (int64_t i = 0; i < state->new_bins; i++)
    stored_columns_pack(stored, state->bins + i * manifest->columns.count,
                        packed + i * stored->count);
  return packed;
}

static Writer writer_create(const Manifest *manifest, const Holding *holding, MPI_Comm world) {
  int replicas = manifest->settings.replicas;
  Writer writer = {.manifest = manifest,
                   .world = world,
                   .sources = allocate((size_t)replicas, sizeof(Source)),
                   .bins = allocate((size_t)replicas, sizeof(double *))};
  MPI_Comm_rank(world, &writer.rank);
  for (int i = 0; i < holding->count; i++) {
    const State *state = holding->states[i];
    if (state->coordinator) {
      writer.sources[state->replica] = (Source){state->new_bins, writer.rank};
      writer.bins[state->replica] = packed_bins(manifest, state);
    }
  }
  MPI_Allreduce(MPI_IN_PLACE, writer.sources, 2 * replicas, MPI_INT64_T, MPI_SUM, world);
  int64_t rows = 0;
  for (int r = 0; r < replicas; r++)
    rows += writer.sources[r].rows;
  writer.layout = layout_make(manifest, rows);
  return writer;
}

/* Taken where the bins were measured, so that it covers their way to rank 0 too. */
static uint64_t bins_checksum(const Writer *writer) {
  uint64_t checksum = 0;
  int64_t first = 0;
  for (int r = 0; r < writer->manifest->settings.replicas; r++) {
    int64_t count = writer->sources[r].rows * writer->layout.columns;
    if (writer->bins[r])
      checksum += hdf_checksum(writer->bins[r], first, count);
    first += count;
  }
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, writer->world);
  return checksum;
}

static int64_t first_new_bin(const Writer *writer, int replica) {
  return writer->manifest->replicas[replica].bins - writer->sources[replica].rows;
}

static void write_index(const Writer *writer, HdfFile *file) {
  int64_t *replica = allocate((size_t)writer->layout.rows, sizeof *replica);
  int64_t *bin = allocate((size_t)writer->layout.rows, sizeof *bin);
  int64_t row = 0;
  for (int r = 0; r < writer->manifest->settings.replicas; r++)
    for (int64_t i = 0; i < writer->sources[r].rows; i++, row++) {
      replica[row] = r;
      bin[row] = first_new_bin(writer, r) + i;
    }
  hdf_put(file, &writer->layout.replica, replica);
  hdf_put(file, &writer->layout.bin, bin);
  free(bin);
  free(replica);
}

/* `file` is used on rank 0 only, which goes on receiving after a failure. */
static void write_bins(const Writer *writer, HdfFile *file) {
  const Layout *layout = &writer->layout;
  double *buffer = allocate((size_t)(layout->buffer_rows * layout->columns), sizeof *buffer);
  int64_t first = 0;
  for (int r = 0; r < writer->manifest->settings.replicas; first += writer->sources[r++].rows) {
    int64_t end = first + writer->sources[r].rows;
    for (int64_t row = first; row < end; row += layout->buffer_rows) {
      Part part = rows_from(layout, row, end);
      int count = (int)hdf_part_volume(&layout->bins, &part);
      const double *own = writer->bins[r];
      const double *rows = own ? own + (row - first) * layout->columns : buffer;
      if (writer->rank != 0 && own)
        MPI_Ssend(rows, count, MPI_DOUBLE, 0, TAG_BINS, writer->world);
      if (writer->rank == 0 && !own)
        MPI_Recv(buffer, count, MPI_DOUBLE, (int)writer->sources[r].rank, TAG_BINS, writer->world,
                 MPI_STATUS_IGNORE);
      if (writer->rank == 0)
        hdf_write_part(file, &layout->bins, &part, rows);
    }
  }
  free(buffer);
}

static bool read_back(const Writer *writer, const char *path, uint64_t checksum, Error *error) {
  int replicas = writer->manifest->settings.replicas;
  Reader reader = {writer->manifest, allocate((size_t)replicas, sizeof(int64_t)), NULL};
  for (int r = 0; r < replicas; r++)
    reader.next_bin[r] = first_new_bin(writer, r);
  bool ok = read_segment(&reader, path, checksum, error) || hdf_not_as_written(error);
  free(reader.next_bin);
  return ok;
}

bool segment_write(const char *path, const Manifest *manifest, const Holding *holding,
                   MPI_Comm world, SegmentRecord *record, Error *error) {
  Writer writer = writer_create(manifest, holding, world);
  uint64_t checksum = bins_checksum(&writer);
  bool ok = true;
  *record = (SegmentRecord){0};
  if (writer.rank == 0) {
    HdfFile file;
    hdf_create(&file, path);
    write_index(&writer, &file);
    hdf_declare(&file, &writer.layout.bins, &checksum);
    write_bins(&writer, &file);
    record->checksum = file.digest;
    ok = hdf_close(&file, error) && read_back(&writer, path, record->checksum, error) &&
         files_sync(path, error);
  } else {
    write_bins(&writer, NULL);
  }
  for (int r = 0; r < manifest->settings.replicas; r++)
    free(writer.bins[r]);
  free((void *)writer.bins);
  free(writer.sources);
  MPI_Bcast(&record->checksum, 1, MPI_UINT64_T, 0, world);
  /* A job that redoes lost work stops at other bins, and must not reuse the name of a segment. */
  (void)snprintf(record->file, sizeof record->file, "%s/%06" PRId64 "-%0*" PRIx32 ".h5",
                 SERIES_DIRECTORY, manifest->segment_count + 1, NAME_CHECKSUM_DIGITS,
                 (uint32_t)record->checksum);
  return agree(ok, world, error);
}
