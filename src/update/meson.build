simulation_sources += files('lines.c', 'model.c')
