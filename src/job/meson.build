sources = files(
  'advice.c',
  'job.c',
  'job_report.c',
  'journal.c',
  'launcher.c',
  'machine.c',
  'plan.c',
  'replicas.c',
  'schedule.c',
  'slurm.c',
  'stop.c',
)
