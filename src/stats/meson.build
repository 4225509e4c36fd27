sources = files(
  'correlator.c',
  'decay.c',
  'diagnostics.c',
  'gamma.c',
  'health_checks.c',
  'missing_results.c',
  'planes.c',
  'plateau.c',
  'results.c',
  'sample.c',
  'scalars.c',
  'vacuum.c',
)
