sources = files(
  'baseline.c',
  'benchmark.c',
  'benchmark_report.c',
)
