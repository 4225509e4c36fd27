program_sources += files(
  'correlator.c',
  'decay.c',
  'doubts.c',
  'gamma.c',
  'gaps.c',
  'planes.c',
  'plateau.c',
  'results.c',
  'sample.c',
  'vacuum.c',
)
