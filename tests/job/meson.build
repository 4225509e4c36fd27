names = ['machine', 'plan', 'schedule']
