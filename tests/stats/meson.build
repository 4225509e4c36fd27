names = ['gamma']
