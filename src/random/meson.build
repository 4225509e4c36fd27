sources = files(
  'ars.c',
  'bernoulli.c',
  'philox.c',
  'ring.c',
  'stream.c',
)
