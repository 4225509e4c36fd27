/* The builds of the kernel, of which meson.build makes those for the target's processors. */
#pragma once

#include "z2surf/cubes/kernel.h"

extern const Kernel kernel_avx512_vaes, kernel_avx512_aes, kernel_avx2_vaes, kernel_avx2_aes,
    kernel_avx2_shuffles, kernel_neon_aes, kernel_neon_shuffles, kernel_portable_aes,
    kernel_portable_tables;
