simulation_sources += files('columns.c', 'constraint.c', 'record.c', 'series.c', 'state.c')
