# A layer uses only those before it, which tests/test_layers.py enforces.
layers = [
  'base',
  'random',
  'lattice',
  'model',
  'cubes',
  'worm',
  'cluster',
  'bins',
  'surface',
  'snake',
  'measure',
  'chain',
  'stats',
  'estimators',
  'results',
  'diagnosis',
  'settings',
  'store',
  'summary',
  'job',
  'campaign',
  'bench',
  'cli',
]

# The files of the measurements and of the results.
catalogue = {'MEASUREMENT': [], 'RESULT': []}
foreach line : import('fs').read('../include/z2surf/catalogue.def').split('\n')
  kind = line.split('(')[0]
  if kind in catalogue
    catalogue += {kind: catalogue[kind] + [line.split('(')[1].split(')')[0] + '.c']}
  endif
endforeach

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
