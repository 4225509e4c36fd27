#include <stddef.h>
#include <string.h>

#include "builds.h"

#if defined(HAVE_X86_KERNELS)
#include <cpuid.h>
#elif defined(HAVE_ARM_KERNELS) && defined(__linux__)
#include <sys/auxv.h>
#endif

typedef struct {
  const Kernel *kernel;
  bool runs;
} Build;

const Kernel *kernel_build(int index) {
#if defined(HAVE_X86_KERNELS)
  unsigned leaf[4] = {0}; /* not all compilers know VAES by name */
  __get_cpuid_count(7, 0, &leaf[0], &leaf[1], &leaf[2], &leaf[3]);
  bool aes = __builtin_cpu_supports("aes") && __builtin_cpu_supports("sse4.1");
  bool vaes = aes && leaf[2] & bit_VAES;
  bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("bmi2");
  bool avx512 = avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw");
  const Build builds[] = {
      {&kernel_avx512_vaes, avx512 && vaes}, {&kernel_avx512_aes, avx512 && aes},
      {&kernel_avx2_vaes, avx2 && vaes},     {&kernel_avx2_aes, avx2 && aes},
      {&kernel_avx2_shuffles, avx2},         {&kernel_portable_aes, aes},
      {&kernel_portable_tables, true}};
#elif defined(HAVE_ARM_KERNELS)
#ifdef __linux__
  bool aes = getauxval(AT_HWCAP) & HWCAP_AES;
#else
  bool aes = false;
#endif
  const Build builds[] = {
      {&kernel_neon_aes, aes}, {&kernel_neon_shuffles, true}, {&kernel_portable_tables, true}};
#else
  const Build builds[] = {{&kernel_portable_tables, true}};
#endif
  for (size_t i = 0; i < sizeof builds / sizeof *builds; i++)
    if (builds[i].runs && index-- == 0)
      return builds[i].kernel;
  return NULL;
}

const Kernel *kernel_select(KernelChoice choice) {
  static const char *const names[] = {KERNEL_NAMES};
  const Kernel *kernel = NULL;
  for (int i = 0; (kernel = kernel_build(i)); i++)
    if (choice == KERNEL_AUTO || strcmp(kernel->name, names[choice]) == 0)
      break;
  return kernel;
}
