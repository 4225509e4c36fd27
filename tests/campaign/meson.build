names = ['range']
