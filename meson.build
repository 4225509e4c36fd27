project(
  'z2surf',
  'c',
  version: '1.0.0',
  meson_version: '>=0.63',
  default_options: ['c_std=c11', 'buildtype=release', 'warning_level=2'],
)

cc = meson.get_compiler('c')

# Contracted multiply-adds would make results depend on the instruction set.
add_project_arguments(
  '-D_GNU_SOURCE',
  cc.get_supported_arguments(
    '-ffp-contract=off',
    '-Wshadow',
    '-Wstrict-prototypes',
    '-Wmissing-prototypes',
    '-Wvla',
  ),
  language: 'c',
)

include = include_directories('include')
math = cc.find_library('m', required: false)
mpi = dependency('mpi', language: 'c', include_type: 'system')
hdf5 = dependency('hdf5', language: 'c', include_type: 'system')
gsl = dependency('gsl')
libconfig = dependency('libconfig')
jansson = dependency('jansson')
cc.has_header('Random123/philox.h', required: true)

subdir('src')
subdir('tests/reference') # the baseline of z2surf bench
executable(
  'z2surf',
  cli_sources,
  dependencies: [z2surf, reference],
  install: true,
)

install_man('docs/z2surf.1')

subdir('tests')
