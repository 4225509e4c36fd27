/* The periodic lattice: extents, planes, and the order in which its directions lie in memory.
 *
 * Planes are numbered in lexical order: 01, 02, 12 in D = 3 and 01, 02, 03, 12, 13, 23 in D = 4.
 * A sector is a bit mask over the planes: bit p is the wrapping number of plane p. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum { MAX_DIMENSION = 4, MAX_PLANES = 6, MAX_SECTORS = 64, MAX_EXTENT = 32768 };

/* A word's number within one colour pass must fit the generator's 32-bit counter. */
#define MAX_SITES (INT64_C(1) << 37)

typedef struct {
  int dimension;
  int extent[MAX_DIMENSION]; /* entries past the dimension are ignored */
} Geometry;

int64_t geometry_sites(const Geometry *geometry);
int geometry_planes(const Geometry *geometry);
int64_t geometry_plaquettes(const Geometry *geometry);

/* Cubes of all orientations. */
int64_t geometry_cubes(const Geometry *geometry);

/* The number of the plane of two different directions, given in either order. */
int geometry_plane(const Geometry *geometry, int mu, int nu);

/* The planes of a mask, each by its two directions: "01,12" with the separator ",". */
typedef struct {
  char text[4 * MAX_PLANES];
} PlaneNames;
PlaneNames geometry_plane_names(const Geometry *geometry, unsigned planes, const char *separator);

/* The four roles that a direction can have in memory, from the fastest to the slowest: along the
 * bits of a word, along the lanes of a vector, from row to row, and (D = 4) from slab to slab. */
enum { AXIS_BIT, AXIS_LANE, AXIS_ROW, AXIS_SLAB };

/* direction[axis] is the lattice direction in that role. In D = 3 the slab axis is a fourth
 * direction of extent 1. */
typedef struct {
  int direction[MAX_DIMENSION];
} Packing;

/* The packing that fills words and vectors best, or with `along_zero` the best one whose bits
 * run along direction 0. Random numbers are keyed by word, so this choice is part of the stored
 * format: it must never change for given arguments. */
Packing geometry_packing(const Geometry *geometry, bool along_zero);
