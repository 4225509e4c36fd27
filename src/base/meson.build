simulation_sources += files('error.c', 'memory.c')
simulation_sources += files('agree.c')
