\ Stand-in: row r1_upper holds the upper side of r1
Minimize
 obj: 0 x0 + 0 x1 + 0 x2 + 0 x3 + 0 x4 + 0 x5 + 0 x6 + 0 x7
Subject To
 r0: - 10000000 x0 + 2 x1 + 2 x2 + 5 x5 <= -10000007
 r1: - 4 x1 + 2 x4 - 3 x6 - x7 >= 10
 r2: - 2 x0 + 2 x2 - 2 x3 = -10
 r3: - 5 x3 >= -7
 r4: - 3 x0 + 4 x4 - 5 x7 >= -3
 r5: x2 + 5 x4 - 3 x6 >= -10
 r6: 3 x0 + 5 x5 - x6 + 2 x7 <= 5
 r7: - 4 x2 + 4 x4 >= 3
 r8: 3 x3 - 5 x4 + 3 x7 >= 7
 r9: 3 x0 + 3 x1 - x2 + x3 + 2 x4 - x5 + 5 x7 <= -17
 r1_upper: - 4 x1 + 2 x4 - 3 x6 - x7 <= 15
Bounds
 -3 <= x0 <= 2
 -5 <= x1 <= -2
 -4 <= x2 <= 1
 -1 <= x3 <= 2
 -4 <= x4 <= -1
 -1 <= x5 <= 2
 -3 <= x6 <= 0
 -4 <= x7 <= -1
Generals
 x1
 x3
 x4
 x5
 x6
 x7
End
