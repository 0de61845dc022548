import geoplace

rtt = [[0, 2, 7, 2], [2, 0, 5, 2], [7, 5, 0, 5], [2, 2, 5, 0]]  # milliseconds
demand = [[8, 1, 1], [1, 8, 1], [1, 1, 8], [1, 1, 8]]  # sites by files
print(geoplace.plan(rtt, demand, sites=["A", "B", "C", "D"], capacity=1))
