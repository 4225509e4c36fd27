# Each folder adds its files to one of these lists, and uses only the folders before it.
simulation_sources = [] # needs neither HDF5 nor libconfig
program_sources = []

subdir('base')
subdir('random')
subdir('lattice')
subdir('update')
subdir('measure')
subdir('stats')
subdir('io')
subdir('run')

libraries = [math, mpi, gsl, hdf5, libconfig, jansson]
library = static_library(
  'z2surf',
  simulation_sources + program_sources,
  link_whole: kernels,
  include_directories: include,
  dependencies: libraries,
)
z2surf = declare_dependency(
  link_with: library,
  include_directories: include,
  dependencies: libraries,
)

subdir('cli')
