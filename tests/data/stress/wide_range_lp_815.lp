\ Stand-in: row r1_upper holds the upper side of r1
Minimize
 obj: - 1.7881393432617188e-07 x0 - 24592.000002861023 x1 + 0 x2
Subject To
 r0: 0.0078125 x0 + 6.103515625e-05 x2 <= 1e30
 r1: - 8.940696716308594e-08 x0 - 12288 x1 - 0.25 x2 >= 12285.749999910593
 r1_upper: - 8.940696716308594e-08 x0 - 12288 x1 - 0.25 x2 <= 12290.749999910593
Bounds
 -inf <= x0 <= 4
 x1 >= -5
End
