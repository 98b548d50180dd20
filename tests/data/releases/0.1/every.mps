* Stand-in: column constant holds the constant of the objective
* Stand-in: row wide_upper holds the upper side of wide
* Stand-in: row crossed_upper holds the upper side of crossed
NAME          model FREE
OBJSENSE
    MAX
ROWS
 N  obj
 L  le
 G  ge
 E  eq
 G  ranged
 L  open
 G  wide
 L  empty
 G  crossed
 L  wide_upper
 L  crossed_upper
COLUMNS
    plain     obj       1
    plain     le        1
    plain     ranged    1
    loose     obj       -2.5
    loose     le        2
    loose     ge        -1
    loose     wide      1
    loose     wide_upper  1
    minus     ge        3
    minus     eq        1
    minus     crossed   1
    minus     crossed_upper  1
    fixed     obj       0.1
    fixed     eq        10000000000
    fixed     open      1
    MARKER    'MARKER'                 'INTORG'
    bit       obj       4
    bit       ranged    5
    MARKER    'MARKER'                 'INTEND'
    semi      obj       1e-30
    semi      open      7
    semi_int  obj       2
    semi_int  ge        1
    MARKER    'MARKER'                 'INTORG'
    whole     obj       3
    whole     le        1
    MARKER    'MARKER'                 'INTEND'
    constant  obj       7.25
RHS
    RHS       le        10
    RHS       ge        2
    RHS       eq        4
    RHS       ranged    1
    RHS       open      1e30
    RHS       wide      -9e+19
    RHS       crossed   3
    RHS       wide_upper  9e+19
    RHS       crossed_upper  1
RANGES
    RNG       ranged    5
BOUNDS
 FR BND       loose
 MI BND       minus
 UP BND       minus     -1
 FX BND       fixed     2
 LO BND       bit       0
 UP BND       bit       1
 LO BND       semi      1.5
 SC BND       semi      1e30
 LO BND       semi_int  2
 SI BND       semi_int  8
 LO BND       whole     -3
 PL BND       whole
 FX BND       constant  1
ENDATA
