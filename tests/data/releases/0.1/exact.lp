\ Stand-in: column constant holds the constant of the objective
\ Stand-in: row r0_upper holds the upper side of r0
Minimize
 obj: 3/17 x0 + 0.1 x1 + 2/9 constant
Subject To
 r0: 1/3 x0 + 10000000000000000000000001 x1 >= 1/7
 r0_upper: 1/3 x0 + 10000000000000000000000001 x1 <= 22/7
Bounds
 0 <= x0 <= 5/3
 constant = 1
End
