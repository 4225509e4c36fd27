/* Allocation. A run's needs are checked against the machine before it starts, so a refusal here
 * is not recoverable: it ends the process with a message and status 1. */
#pragma once

#include <stddef.h>

/* `count` zeroed elements, never NULL. Release them with free(). */
void *allocate(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* The same, aligned to a cache line, and on huge pages where that helps. */
void *allocate_aligned(size_t count, size_t size) __attribute__((malloc, returns_nonnull));

/* Resizes a block from allocate(), or NULL. New elements are not zeroed. */
void *reallocate(void *block, size_t count, size_t size) __attribute__((returns_nonnull));
