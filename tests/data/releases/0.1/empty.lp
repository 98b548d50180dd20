\ Stand-in: column constant holds the constant of the objective
\ Stand-in: row no_rows holds nothing
Minimize
 obj: 0 constant
Subject To
 no_rows: 0 constant >= 0
Bounds
 constant = 1
End
