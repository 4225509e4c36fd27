sources = files(
  'arguments.c',
  'bench.c',
  'check.c',
  'commands.c',
  'main.c',
  'repair.c',
  'run.c',
  'status.c',
  'summary.c',
  'verify.c',
)
