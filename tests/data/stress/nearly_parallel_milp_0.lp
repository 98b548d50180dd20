\ Stand-in: row r0_upper holds the upper side of r0
Maximize
 obj: 0 x0 + 0 x1 + 0 x2 + 0 x3
Subject To
 r0: 4 x1 + 5 x2 >= -11
 r1: - 1.862645149230957e-09 x0 - 12 x1 + 9.000000001862645 x2 - 1.862645149230957e-09 x3 = -44.2500000083819
 r2: - x0 - 4 x2 = 12
 r3: 2 x2 - 3 x3 >= 8
 r0_upper: 4 x1 + 5 x2 <= -9
Bounds
 1 <= x0 <= 4
 x1 >= -1
 x2 >= -7
 -inf <= x3 <= 4
Generals
 x0
End
