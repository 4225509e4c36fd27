unit_tests += ['update/kernel', 'update/weight']
