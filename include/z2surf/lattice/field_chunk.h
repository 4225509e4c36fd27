/* The field as it is stored: one global array of 64-bit words that no grid affects, moved in and
 * out of a block in chunks of bounded size.
 *
 * The array's indices are [plane][slab][row][word][lane], with the axes of the block's packing.
 * Bit b of word w is the plaquette at 64 w + b along the bit axis; unused bits are zero. */
#pragma once

#include <mpi.h>

#include "z2surf/lattice/field.h"

enum { CHUNK_RANK = 5 };

/* A box in the global array. Its words are passed densely, the last index running fastest. */
typedef struct {
  int64_t offset[CHUNK_RANK], count[CHUNK_RANK];
} FieldChunk;

void chunk_array_shape(const Geometry *geometry, const Packing *packing, int64_t shape[CHUNK_RANK]);

/* How many chunks this block has (ranks differ), and the words that the largest needs. */
int64_t chunk_count(const Block *block);
int64_t chunk_capacity(const Block *block);

/* Copies chunk `index` out of the field and returns its box. The boxes of all ranks tile the
 * array; one may be empty. Where a cut runs through a word, ranks pass bits to its owner, so all
 * ranks of `comm`, the chain's, must export their chunks in rising order. */
FieldChunk chunk_export(const Field *field, MPI_Comm comm, int64_t index, uint64_t *words);

/* The box that chunk_import() needs; those of different ranks may overlap. */
FieldChunk chunk_needed(const Block *block, int64_t index);

/* Copies the words of chunk_needed() into the field. Ghost layers are left stale. */
void chunk_import(Field *field, int64_t index, const uint64_t *words);

/* The sum, modulo 2^64, of a hash of each word and its global place. Over boxes that tile an
 * array of this shape these add up to the field's checksum. */
uint64_t chunk_checksum(const int64_t shape[CHUNK_RANK], const FieldChunk *chunk,
                        const uint64_t *words);
