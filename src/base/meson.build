simulation_sources += files('error.c', 'memory.c', 'stopwatch.c')
simulation_sources += files('agree.c')
