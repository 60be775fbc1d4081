g3 1 1 0	# max n subject to n^2 <= 10, n integer
 1 1 1 0 0
 1 0
 0 0
 1 0 0
 0 0 0 1
 0 0 0 1 0
 1 1
 0 0
 0 0 0 0 0
C0
o5
v0
n2
O0 1
n0
r
1 10
b
3
k0
J0 1
0 0
G0 1
0 1
