sources = files(
  'baseline.c',
  'benchmark.c',
  'benchmark_report.c',
  'whole_sweeps.c',
)
