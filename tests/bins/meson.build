names = ['bins']
