sources = files('catalogue.c', 'recorder.c') + files(catalogue['MEASUREMENT'])
