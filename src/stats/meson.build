sources = files(
  'decay.c',
  'gamma.c',
  'quantity.c',
  'sample.c',
)
