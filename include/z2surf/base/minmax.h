/* The smaller and the larger of two integers. */
#pragma once

#include <stdint.h>

static inline int min_int(int a, int b) {
  return a < b ? a : b;
}

static inline int max_int(int a, int b) {
  return a > b ? a : b;
}

static inline int64_t min_int64(int64_t a, int64_t b) {
  return a < b ? a : b;
}

static inline int64_t max_int64(int64_t a, int64_t b) {
  return a > b ? a : b;
}
