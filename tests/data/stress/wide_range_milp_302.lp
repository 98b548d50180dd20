Minimize
 obj: - 3 x0 - 4 x1
Subject To
 r0: - 50331648 x0 + 3.0517578125e-05 x1 <= 32761.999969542027
Bounds
 -1 <= x0 <= 2
 2 <= x1 <= 5
Generals
 x0
 x1
End
