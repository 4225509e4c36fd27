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
threads = dependency('threads')
gsl = dependency('gsl')
libconfig = dependency('libconfig')
jansson = dependency('jansson')

# Meson's own search knows no MPICH, and would prefer a system's Open MPI to a wrapper in CC.
if get_option('mpi') != ''
  mpi = dependency(get_option('mpi'))
elif cc.has_function('MPI_Init', prefix: '#include <mpi.h>')
  mpi = declare_dependency()
else
  mpi = dependency('mpi', language: 'c', required: false)
  if not mpi.found()
    mpi = dependency('mpich', required: false)
  endif
  assert(mpi.found(), 'No MPI was found. Set CC to its compiler wrapper, or give -Dmpi=NAME.')
endif
is_open_mpi = cc.get_define('OPEN_MPI', prefix: '#include <mpi.h>', dependencies: mpi) != ''

# The default HDF5 may be serial, or built for another MPI, whose headers it then brings along.
hdf5_names = ['hdf5', is_open_mpi ? 'hdf5-openmpi' : 'hdf5-mpich']
hdf5_suits = '''
#include <hdf5.h>
#if !defined(H5_HAVE_PARALLEL) || defined(OPEN_MPI) != @0@
#error
#endif'''.format(is_open_mpi.to_int())
hdf5 = dependency('', required: false)
foreach name : get_option('hdf5') == '' ? hdf5_names : [get_option('hdf5')]
  candidate = dependency(name, required: false)
  if not candidate.found()
    continue
  endif
  needs = cc.check_header('mpi.h', dependencies: candidate) ? [candidate] : [candidate, mpi]
  if cc.compiles(hdf5_suits, dependencies: needs, name: name + ' is parallel, for this MPI')
    hdf5 = candidate.as_system()
    break
  endif
endforeach
assert(
  hdf5.found(),
  'No parallel HDF5 for this MPI was found. Set PKG_CONFIG_PATH, or give -Dhdf5=NAME.',
)
mpi = mpi.as_system()

# The prefix of another library may bring GNU libiconv's header, which libc's iconv does not serve.
iconv = dependency('iconv')
uses_iconv = '''
#include <iconv.h>
int main(void) { return iconv_close(iconv_open("", "")); }'''
neighbours = [gsl, libconfig, jansson, mpi, hdf5]
if not cc.links(uses_iconv, dependencies: [iconv, neighbours], name: 'iconv')
  iconv = declare_dependency(link_args: '-liconv')
endif

subdir('src')
executable(
  'z2surf',
  cli_sources,
  dependencies: z2surf,
  install: true,
)

install_man('docs/z2surf.1')
manual = get_option('datadir') / 'doc' / 'z2surf'
install_data('README.md', install_dir: manual)
install_subdir('docs', install_dir: manual, exclude_files: 'z2surf.1')
install_subdir(
  'jobs',
  install_dir: get_option('datadir') / 'z2surf',
  exclude_files: ['setup.sh', 'simulate.sh'], # these need the source
)

subdir('tests')
