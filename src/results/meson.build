sources = files('catalogue.c', 'diagnostics.c', 'result.c', 'shared.c') + files(catalogue['RESULT'])
