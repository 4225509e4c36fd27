# One source, built for each instruction set; select.c picks a build at run time.
kernel_builds = {'portable': []}
kernel_select_arguments = []
if host_machine.cpu_family() == 'x86_64'
  scalar = ['-mbmi', '-mbmi2', '-mpopcnt']
  kernel_builds += {
    'avx2': ['-DBUILD_AVX2', '-mavx2'] + scalar,
    'avx512': ['-DBUILD_AVX512', '-mavx512f', '-mavx512bw'] + scalar,
  }
  kernel_select_arguments += '-DHAVE_X86_KERNELS'
endif

kernels = [
  static_library(
    'kernel_select',
    'select.c',
    c_args: kernel_select_arguments,
    include_directories: include,
  ),
]
foreach name, arguments : kernel_builds
  kernels += static_library(
    'kernel_' + name,
    'build.c',
    c_args: arguments,
    include_directories: include,
  )
endforeach
