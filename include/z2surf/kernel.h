/* The vector kernel, built once for each instruction set. All builds give the same bits. */
#pragma once

typedef enum { KERNEL_AUTO, KERNEL_AVX512, KERNEL_AVX2, KERNEL_PORTABLE } KernelChoice;

typedef struct Kernel {
  const char *name;
} Kernel;

/* The chosen build, or the fastest for KERNEL_AUTO. NULL if this processor cannot run it. */
const Kernel *kernel_select(KernelChoice choice);
