Maximize
 obj: 0 x0 - 12582915 x1 + 1.4901161193847656e-07 x2
Subject To
 r0: - 10485760 x0 + 1.52587890625e-05 x1 <= 31469281.999694824
Bounds
 x0 >= -4
 0 <= x1 <= 1
 x2 >= -1
Generals
 x1
End
