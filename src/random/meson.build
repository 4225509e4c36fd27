sources = files(
  'bernoulli.c',
  'philox.c',
  'stream.c',
)
