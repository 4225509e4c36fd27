/* All that one replica is: what a checkpoint stores, and nothing that can be derived from the
 * model. Random numbers are functions of the round, so there is no generator state. */
#pragma once

#include <mpi.h>

#include "z2surf/bins/layout.h"
#include "z2surf/lattice/field_chunk.h"
#include "z2surf/surface/settling.h"

/* Arrays of doubles that only the chain's coordinator (its rank 0) holds. */
enum {
  ARRAY_OPEN_BIN, /* plus the table; by column: the bin that is being filled */
  ARRAY_LOG_SCALE = ARRAY_OPEN_BIN + TABLE_COUNT, /* by column of the fine table */
  ARRAY_OF_KIND, /* the first of those that the kind of chain adds */
  MAX_ARRAYS = ARRAY_OF_KIND + 8
};

typedef struct {
  const char *name; /* NULL if it is not stored */
  int64_t size;     /* the same for all replicas */
} ArrayShape;

/* Closed bins that are not stored yet, [count][columns]: the replica's latest. Whoever has stored
 * them sets the count to 0. */
typedef struct {
  double *rows;
  int64_t count, capacity;
} NewBins;

typedef struct FieldFormat FieldFormat;

typedef struct {
  /* The same on all ranks of the chain. */
  int replica;
  int64_t round;          /* rounds done, thermalisation included */
  int64_t thermalization; /* in iterations, as far as it has been extended */
  Lines lines;            /* all 0 unless they move or the sector changes */
  unsigned vacuum_sector; /* the sector at the last visit to the vacuum */
  bool coordinator;       /* whether this rank is rank 0 of the chain */

  const FieldFormat *format;
  void *field; /* this rank's block, in that format */

  /* On the coordinator; NULL and 0 elsewhere. */
  bool homeward; /* u has been far out since it last left the vacuum */
  Settling settling;
  double *arrays[MAX_ARRAYS];
  NewBins new_bins[TABLE_COUNT];
} State;

/* One replica's field in another run's checkpoint. */
typedef struct StoredField {
  const Model *model;
  const FieldFormat *format;
  Lines lines;
  void (*read)(const struct StoredField *stored, const FieldChunk *chunk, uint64_t *words);
} StoredField;

/* How a kind of chain keeps, stores and verifies its field. It is stored as one global array of
 * words that no grid affects, and moves in chunks as field_chunk.h describes. */
struct FieldFormat {
  void (*shape)(const Model *model, int64_t shape[CHUNK_RANK]);

  /* The field of a cold start, on the block of `rank`. */
  void *(*create)(const Model *model, const Grid *grid, int rank);
  void (*destroy)(void *field);

  int64_t (*chunk_count)(const void *field);
  int64_t (*chunk_capacity)(const void *field);
  FieldChunk (*chunk_export)(const void *field, MPI_Comm comm, int64_t index, uint64_t *words);
  FieldChunk (*chunk_needed)(const void *field, int64_t index);
  void (*chunk_import)(void *field, int64_t index, const uint64_t *words);

  /* Whether the surface's boundary is exactly the lines, and its wrapping numbers are the recorded
   * ones. It reads no ghost layer. All ranks of `comm`, the chain's, must call it; all get the same
   * answer. */
  bool (*is_consistent)(const Model *model, const State *state, MPI_Comm comm);

  /* The two sides of a start from another run, which may be of another kind. The first puts a
   * stored surface, whose boundary is the stored lines, on an empty field of any packing. The
   * second gives it to a state at round 0. Both are local, and leave ghost layers stale. */
  void (*read_surface)(const StoredField *stored, Field *surface);
  void (*start_from)(const Model *model, const StoredField *stored, State *state);
};

/* The shape of a model's states. */
typedef struct {
  Layout layout;
  ArrayShape arrays[MAX_ARRAYS];
  const FieldFormat *format;
  int64_t field[CHUNK_RANK];
} Schema;

/* At round 0, for a cold start. */
State state_create(const Schema *schema, const Model *model, const Grid *grid, int rank,
                   int replica);
void state_destroy(State *state);

/* Appends a table's open bin to its new bins, and opens an empty one. For the coordinator. */
void state_close_bin(State *state, const Layout *layout, Table table);

/* Drops the closed bins, once they are stored, and gives their memory back. */
void state_forget_bins(State *state);

/* All ranks of `comm`, the chain's, must call it, and all get it. */
uint64_t state_field_checksum(const State *state, const Schema *schema, MPI_Comm comm);

/* Combines a field's checksum with the lines and the replica number. A run's state_checksum is
 * the sum of these over its replicas, modulo 2^64. */
uint64_t state_checksum(int replica, const Lines *lines, uint64_t field_checksum);
