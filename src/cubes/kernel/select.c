#include <stddef.h>

#include "builds.h"

const Kernel *kernel_select(KernelChoice choice) {
  bool any = choice == KERNEL_AUTO;
#ifdef HAVE_X86_KERNELS
  bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw");
  if (avx512 && (any || choice == KERNEL_AVX512))
    return &kernel_avx512;
  if (avx2 && (any || choice == KERNEL_AVX2))
    return &kernel_avx2;
#endif
  return any || choice == KERNEL_PORTABLE ? &kernel_portable : NULL;
}
