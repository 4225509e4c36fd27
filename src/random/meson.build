sources = files(
  'bernoulli.c',
  'stream.c',
)
