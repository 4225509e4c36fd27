cli_sources = files('check.c', 'commands.c', 'main.c', 'run.c')
