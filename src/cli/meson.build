sources = files(
  'arguments.c',
  'bench.c',
  'check.c',
  'commands.c',
  'main.c',
  'repair.c',
  'run.c',
  'scan.c',
  'status.c',
  'summary.c',
  'verify.c',
)
