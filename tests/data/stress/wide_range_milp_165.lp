Maximize
 obj: 0 x0 + 0 x1
Subject To
 r0: 25165824 x0 + 3.5762786865234375e-07 x1 = 25165824.000000715
Bounds
 1 <= x0 <= 3
 2 <= x1 <= 4
Generals
 x0
 x1
End
