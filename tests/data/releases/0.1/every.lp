\ Stand-in: column constant holds the constant of the objective
\ Stand-in: row ranged_upper holds the upper side of ranged
\ Stand-in: row wide_upper holds the upper side of wide
\ Stand-in: row crossed_upper holds the upper side of crossed
Maximize
 obj: plain - 2.5 loose + 0 minus + 0.1 fixed + 4 bit + 1e-30 _semi + 2 semi_int
   + 3 whole + 7.25 constant
Subject To
 le: plain + 2 loose + whole <= 10
 ge: - loose + 3 minus + semi_int >= 2
 eq: minus + 10000000000 fixed = 4
 ranged: plain + 5 bit >= 1
 open: fixed + 7 _semi <= 1e30
 wide: loose >= -9e+19
 empty: 0 plain <= 0
 crossed: minus >= 3
 ranged_upper: plain + 5 bit <= 6
 wide_upper: loose <= 9e+19
 crossed_upper: minus <= 1
Bounds
 loose free
 -inf <= minus <= -1
 fixed = 2
 0 <= bit <= 1
 _semi >= 1.5
 2 <= semi_int <= 8
 whole >= -3
 constant = 1
Generals
 bit
 semi_int
 whole
Semi-Continuous
 _semi
 semi_int
End
