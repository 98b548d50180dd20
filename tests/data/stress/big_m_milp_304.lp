Minimize
 obj: 99999997 x0 + 1999999 x1 + 15 x2 - 2 x3
Subject To
 r0: 100000000 x0 - x1 + 5 x2 - 2 x3 >= 15
 r1: 1000000 x1 + 5 x2 >= 11
Bounds
 -1 <= x0 <= 1
 -3 <= x1 <= 4
 1 <= x2 <= 4
 x3 >= -1
Generals
 x0
 x2
End
