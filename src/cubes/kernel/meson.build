# One source, built for each vector layer and each of its AES layers; select.c picks at run time.
vector_layers = {'portable': []}
aes_layers = {'tables': [], 'shuffles': []}
aes_layers_of = {'portable': ['tables']}
kernel_select_arguments = []
if host_machine.cpu_family() == 'x86_64'
  scalar = ['-mbmi', '-mbmi2', '-mpopcnt']
  vector_layers += {
    'avx2': ['-DBUILD_AVX2', '-mavx2'] + scalar,
    'avx512': ['-DBUILD_AVX512', '-mavx512f', '-mavx512bw'] + scalar,
  }
  aes_layers += {
    'aes': ['-DBUILD_X86_AES', '-maes', '-msse4.1'],
    'vaes': ['-DBUILD_X86_VAES', '-maes', '-mvaes'],
  }
  aes_layers_of = {
    'portable': ['tables', 'aes'],
    'avx2': ['shuffles', 'aes', 'vaes'],
    'avx512': ['aes', 'vaes'],
  }
  kernel_select_arguments += '-DHAVE_X86_KERNELS'
elif host_machine.cpu_family() == 'aarch64' and host_machine.endian() == 'little'
  vector_layers += {'neon': ['-DBUILD_NEON']}
  aes_layers += {'aes': ['-DBUILD_ARM_AES', '-march=armv8-a+crypto']}
  aes_layers_of += {'neon': ['shuffles', 'aes']}
  kernel_select_arguments += '-DHAVE_ARM_KERNELS'
endif

kernels = [
  static_library(
    'kernel_select',
    'select.c',
    c_args: kernel_select_arguments,
    include_directories: include,
  ),
]
foreach vector, arguments : vector_layers
  kernels += static_library(
    'kernel_' + vector,
    ['cubes.c', 'lanes.c', 'patch.c', 'small_patch.c'],
    c_args: arguments,
    include_directories: include,
  )
  foreach aes : aes_layers_of[vector]
    name = 'kernel_@0@_@1@'.format(vector, aes)
    naming = ['-DKERNEL=' + name, '-DAES_NAME="@0@"'.format(aes)]
    narrower = vector == 'avx512' ? ['-DNARROWER_KERNEL=kernel_avx2_' + aes] : []
    kernels += static_library(
      name,
      'build.c',
      c_args: arguments + aes_layers[aes] + narrower + naming,
      include_directories: include,
    )
  endforeach
endforeach
