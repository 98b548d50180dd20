* Stand-in: column constant holds the constant of the objective
NAME          model FREE
ROWS
 N  obj
 G  r0
COLUMNS
    x0        obj       3/17
    x0        r0        1/3
    x1        obj       0.1
    x1        r0        10000000000000000000000001
    constant  obj       2/9
RHS
    RHS       r0        1/7
RANGES
    RNG       r0        3
BOUNDS
 UP BND       x0        5/3
 FX BND       constant  1
ENDATA
