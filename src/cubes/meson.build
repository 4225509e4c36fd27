sources = files(
  'nr_correction.c',
  'sweep.c',
)
subdir('kernel')
