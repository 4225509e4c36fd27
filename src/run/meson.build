program_sources += files(
  'advice.c',
  'job.c',
  'job_report.c',
  'journal.c',
  'machine.c',
  'plan.c',
  'replicas.c',
  'schedule.c',
  'slurm.c',
  'stop.c',
  'units.c',
)
simulation_sources += files('chain.c', 'round.c', 'team.c')
simulation_sources += files('benchmark.c', 'benchmark_report.c')
