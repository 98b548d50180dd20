Minimize
 obj: x(1,2) + 2 cafe + 3 $a
Subject To
 a_b: x(1,2) + cafe + $a <= 1
End
