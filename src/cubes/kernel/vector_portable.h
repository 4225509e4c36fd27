/* The vector layer in plain C: one word. This version states what each function does. */
#pragma once

#include "z2surf/base/bits.h"

#define VECTOR_NAME "portable"

typedef uint64_t Vector;
/* VECTORS_AT_ONCE: how many the generator has the registers to work on together. */
enum { VECTOR_LANES = 1, VECTORS_AT_ONCE = 1 };

SPECIALISED Vector vector_of(uint64_t word) {
  return word;
}

/* Loads and stores need no alignment. */
SPECIALISED Vector vector_load(const uint64_t *words) {
  return *words;
}

SPECIALISED void vector_store(uint64_t *words, Vector v) {
  *words = v;
}

SPECIALISED Vector vector_add(Vector a, Vector b) {
  return a + b;
}

SPECIALISED Vector vector_left(Vector v, int bits) {
  return v << bits;
}

SPECIALISED Vector vector_right(Vector v, int bits) {
  return v >> bits;
}

/* The full product of the low halves. */
SPECIALISED Vector vector_multiply(Vector a, Vector b) {
  return (uint64_t)(uint32_t)a * (uint32_t)b;
}

/* The high half in the low half; the new high half is unspecified. */
SPECIALISED Vector vector_high(Vector v) {
  return v >> 32;
}

/* Each lane takes the word of the lane before; the first takes the last of `before`. */
SPECIALISED Vector vector_delay(Vector v, Vector before) {
  (void)v;
  return before;
}

/* Each lane takes the word of the lane after; the last takes the first of `after`. */
SPECIALISED Vector vector_advance(Vector v, Vector after) {
  (void)v;
  return after;
}

/* A bit for each lane that is not zero. */
SPECIALISED unsigned vector_nonzero(Vector v) {
  return v != 0;
}

/* The set bits of each lane, counted in parts such as bytes. Up to 31 such counts may be added. */
SPECIALISED Vector vector_count_parts(Vector v) {
  return (Vector)bits_count(v);
}

/* Adds up the parts of each lane. */
SPECIALISED Vector vector_sum_parts(Vector v) {
  return v;
}

#define BYTE_TOPS UINT64_C(0x8080808080808080)

/* All ones in the bytes whose top bit is set. */
SPECIALISED Vector spread_tops(Vector v) {
  return ((v & BYTE_TOPS) >> 7) * 0xff;
}

SPECIALISED Vector nonzero_bytes(Vector v) {
  return spread_tops(((v & ~BYTE_TOPS) + ~BYTE_TOPS) | v);
}

/* Clears the lowest set bit of each byte. */
SPECIALISED Vector bytes_drop_lowest(Vector v) {
  return v & ((v | BYTE_TOPS) - (BYTE_TOPS >> 7));
}

/* Byte by byte: `yes` where a and b have a bit in common, else `no`. */
SPECIALISED Vector bytes_select(Vector a, Vector b, Vector yes, Vector no) {
  return no ^ (nonzero_bytes(a & b) & (yes ^ no));
}

/* Byte by byte: v where a < b, unsigned, else 0. */
SPECIALISED Vector bytes_where_less(Vector a, Vector b, Vector v) {
  Vector low_not_less = (a | BYTE_TOPS) - (b & ~BYTE_TOPS);
  return v & spread_tops((~a & b) | (~(a ^ b) & ~low_not_less));
}

SPECIALISED Vector bytes_where_equal(Vector a, Vector b, Vector v) {
  return v & ~nonzero_bytes(a ^ b);
}
