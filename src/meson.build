# A layer uses only those before it, which tests/test_layers.py enforces.
layers = [
  'base',
  'random',
  'lattice',
  'model',
  'cubes',
  'worm',
  'cluster',
  'measure',
  'chain',
  'stats',
  'settings',
  'store',
  'summary',
  'job',
  'campaign',
  'bench',
  'cli',
]

library_sources = []
foreach layer : layers
  subdir(layer) # sets `sources`
  if layer == 'cli'
    cli_sources = sources
  else
    library_sources += sources
  endif
endforeach

libraries = [math, threads, iconv, mpi, gsl, hdf5, libconfig, jansson]
library = static_library(
  'z2surf',
  library_sources,
  link_whole: kernels,
  include_directories: include,
  dependencies: libraries,
)
z2surf = declare_dependency(
  link_with: library,
  include_directories: include,
  dependencies: libraries,
)
