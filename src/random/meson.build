simulation_sources += files('stream.c')
