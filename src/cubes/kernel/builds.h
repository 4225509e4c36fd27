/* The builds of build.c. Those for x86-64 exist only if HAVE_X86_KERNELS is defined. */
#pragma once

#include "z2surf/cubes/kernel.h"

extern const Kernel kernel_avx512, kernel_avx2, kernel_portable;
