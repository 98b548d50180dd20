Minimize
 obj: - 3 x0 + 0 x1 + 3 x2
Subject To
 r0: - 1000000 x1 - 4 x2 <= -999994
 r1: 10000000 x0 - 4 x1 <= -22
Bounds
 -2 <= x0 <= 1
 x1 >= -1
 -4 <= x2 <= 0
Generals
 x0
 x2
End
