unit_tests += 'lattice/grid'
