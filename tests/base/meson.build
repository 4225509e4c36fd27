names = ['notation', 'units']
