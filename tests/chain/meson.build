names = ['chain']
