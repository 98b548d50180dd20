\ Stand-in: row r2_upper holds the upper side of r2
Minimize
 obj: - 35 x0 - 49 x1 + 28 x2 + 0 x3
Subject To
 r0: - 5 x0 + 5 x1 - 2 x2 - 3 x3 <= 2
 r1: 5 x0 + 5 x1 - 3 x2 + 4 x3 <= -14
 r2: - 1.4901161193847656e-08 x0 - 2 x1 + x2 - 1.0000000298023224 x3 >= -0.999999925494194
 r2_upper: - 1.4901161193847656e-08 x0 - 2 x1 + x2 - 1.0000000298023224 x3 <= 4.000000074505806
Bounds
 x0 >= -1
 x1 >= -3
 x2 >= 2
 x3 >= -4
End
