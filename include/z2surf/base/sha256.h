/* The hash SHA-256 of FIPS 180-4, as sha256sum computes it. */
#pragma once

#include <stddef.h>
#include <stdint.h>

/* The first 16 hex digits of the digest. */
uint64_t sha256_start(const char *bytes, size_t size);
