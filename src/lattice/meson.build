simulation_sources += files('geometry.c')
