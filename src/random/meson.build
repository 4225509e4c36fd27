sources = files(
  'ars.c',
  'bernoulli.c',
  'philox.c',
  'stream.c',
)
