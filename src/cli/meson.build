cli_sources = files('check.c', 'commands.c', 'main.c', 'run.c')
cli_sources += files('summary.c')
cli_sources += files('status.c', 'verify.c')
cli_sources += files('bench.c')
