/* Rank 0 writes a segment. It takes the replicas' bins one after the other from their coordinators,
 * so that it never holds more than a buffer of other ranks' bins. */
#include "segment.h"

#include <inttypes.h>
#include <stdlib.h>

#include "segment_layout.h"
#include "z2surf/base/agree.h"
#include "z2surf/base/memory.h"

enum { TAG_BINS = 1 };

/* A replica's rows in the segment. */
typedef struct {
  int64_t first, end;
} Stretch;

typedef struct {
  const Manifest *manifest;
  const Roster *roster;
  Rows layout;
  Stretch *all;  /* by replica, on rank 0 */
  Stretch *own;  /* these two in the holding's order, on coordinators */
  double **bins; /* the new ones, packed */
} Writer;

static double *packed_bins(const StoredColumns *stored, const NewBins *bins) {
  double *packed = allocate((size_t)(bins->count * stored->count), sizeof *packed);
  for (int64_t i = 0; i < bins->count; i++)
    stored_columns_pack(stored, bins->rows + i * stored->known, packed + i * stored->count);
  return packed;
}

static Writer writer_create(const Manifest *manifest, Table table, const Holding *holding,
                            const Roster *roster) {
  Writer writer = {.manifest = manifest,
                   .roster = roster,
                   .all = allocate((size_t)roster->total, sizeof(Stretch)),
                   .own = allocate((size_t)roster->own_count, sizeof(Stretch)),
                   .bins = allocate((size_t)roster->own_count, sizeof(double *))};
  for (int i = 0; i < roster->own_count; i++) {
    writer.own[i].end = holding->states[i]->new_bins[table].count;
    writer.bins[i] = packed_bins(&manifest->stored[table], &holding->states[i]->new_bins[table]);
  }
  roster_gather(roster, writer.own, sizeof(Stretch), writer.all);
  int64_t rows = 0;
  for (int r = 0; r < roster->total; r++) {
    writer.all[r] = (Stretch){rows, rows + writer.all[r].end};
    rows = writer.all[r].end;
  }
  roster_scatter(roster, writer.all, sizeof(Stretch), writer.own);
  MPI_Bcast(&rows, 1, MPI_INT64_T, 0, roster->world);
  writer.layout = rows_make(manifest, table, rows);
  return writer;
}

static void writer_destroy(Writer *writer) {
  for (int i = 0; i < writer->roster->own_count; i++)
    free(writer->bins[i]);
  free((void *)writer->bins);
  free(writer->own);
  free(writer->all);
}

/* Taken where the bins were measured, so that it covers their way to rank 0 too. */
static uint64_t bins_checksum(const Writer *writer) {
  uint64_t checksum = 0;
  int64_t columns = writer->layout.columns;
  for (int i = 0; i < writer->roster->own_count; i++) {
    Stretch rows = writer->own[i];
    checksum +=
        hdf_checksum(writer->bins[i], rows.first * columns, (rows.end - rows.first) * columns);
  }
  MPI_Allreduce(MPI_IN_PLACE, &checksum, 1, MPI_UINT64_T, MPI_SUM, writer->roster->world);
  return checksum;
}

static void write_index(const Writer *writer, HdfFile *file) {
  int64_t *replica = allocate((size_t)writer->layout.rows, sizeof *replica);
  int64_t *bin = allocate((size_t)writer->layout.rows, sizeof *bin);
  for (int r = 0; r < writer->roster->total; r++)
    for (int64_t row = writer->all[r].first; row < writer->all[r].end; row++) {
      replica[row] = r;
      bin[row] = manifest_closed_bins(&writer->manifest->replicas[r], writer->layout.table) -
                 (writer->all[r].end - row);
    }
  hdf_put(file, &writer->layout.replica, replica);
  hdf_put(file, &writer->layout.bin, bin);
  free(bin);
  free(replica);
}

/* Rank 0 writes its own bins to `file`, and the others, which have none, send them. */
static void hand_in(const Writer *writer, HdfFile *file) {
  const Rows *layout = &writer->layout;
  for (int i = 0; i < writer->roster->own_count; i++) {
    Stretch own = writer->own[i];
    for (int64_t row = own.first; row < own.end; row += layout->buffer_rows) {
      Part part = rows_next(layout, row, own.end);
      const double *rows = writer->bins[i] + (row - own.first) * layout->columns;
      if (file)
        hdf_write_part(file, &layout->bins, &part, rows);
      else
        MPI_Ssend(rows, (int)hdf_part_volume(&layout->bins, &part), MPI_DOUBLE, 0, TAG_BINS,
                  writer->roster->world);
    }
  }
}

/* It goes on receiving after a failure. */
static void collect(const Writer *writer, HdfFile *file) {
  const Rows *layout = &writer->layout;
  const Roster *roster = writer->roster;
  double *buffer = allocate((size_t)(layout->buffer_rows * layout->columns), sizeof *buffer);
  for (int rank = 1; rank < roster->ranks; rank++)
    for (int i = 0; i < roster->counts[rank]; i++) {
      Stretch theirs = writer->all[roster->replicas[roster->firsts[rank] + i]];
      for (int64_t row = theirs.first; row < theirs.end; row += layout->buffer_rows) {
        Part part = rows_next(layout, row, theirs.end);
        MPI_Recv(buffer, (int)hdf_part_volume(&layout->bins, &part), MPI_DOUBLE, rank, TAG_BINS,
                 roster->world, MPI_STATUS_IGNORE);
        hdf_write_part(file, &layout->bins, &part, buffer);
      }
    }
  free(buffer);
}

static void list_segment(Manifest *manifest, uint64_t checksum) {
  SegmentRecord record = {.checksum = checksum};
  /* A job that redoes lost work stops at other bins, and must not reuse the name of a segment. */
  (void)snprintf(record.file, sizeof record.file, "%s/%06" PRId64 "-%0*" PRIx32 ".h5",
                 SERIES_DIRECTORY, segments_next_number(manifest), NAME_CHECKSUM_DIGITS,
                 (uint32_t)checksum);
  manifest->segments =
      reallocate(manifest->segments, (size_t)manifest->segment_count + 1, sizeof record);
  manifest->segments[manifest->segment_count++] = record;
}

/* `file` is NULL on all ranks but 0. A table without new rows is left out. */
static void write_table(HdfFile *file, const Manifest *manifest, Table table,
                        const Holding *holding, const Roster *roster) {
  Writer writer = writer_create(manifest, table, holding, roster);
  uint64_t checksum = bins_checksum(&writer);
  if (file && writer.layout.rows > 0) {
    write_index(&writer, file);
    hdf_declare(file, &writer.layout.bins, &checksum);
  }
  hand_in(&writer, file);
  if (file)
    collect(&writer, file);
  writer_destroy(&writer);
}

bool segment_write(const char *path, uint64_t token, Manifest *manifest, const Holding *holding,
                   const Roster *roster, Error *error) {
  int rank = 0;
  MPI_Comm_rank(roster->world, &rank);
  HdfFile file;
  if (rank == 0) {
    hdf_create(&file, path, manifest->identity);
    hdf_put_number(&file, TOKEN_ATTRIBUTE, token);
  }
  for (Table table = 0; table < TABLE_COUNT && manifest->stored[table].count > 0; table++)
    write_table(rank == 0 ? &file : NULL, manifest, table, holding, roster);
  bool ok = true;
  if (rank == 0) {
    list_segment(manifest, file.digest);
    ok = hdf_close(&file, error) &&
         (segment_check_file(path, manifest, file.digest, NULL, error) == FAULT_NONE ||
          hdf_not_as_written(error)) &&
         files_sync(path, error);
  }
  return agree(ok, roster->world, error);
}
