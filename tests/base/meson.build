names = ['elementary', 'notation', 'units']
