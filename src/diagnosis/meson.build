sources = files(
  'assessment.c',
  'drift.c',
  'health_checks.c',
  'round_trips.c',
  'stations.c',
  'target.c',
  'target_status.c',
)
