* Every section, in the fixed columns.
NAME          sample
OBJSENSE
    MAX
ROWS
 N  profit
 L  café
 G  mix
 E  link
COLUMNS
    x         profit    3              café      1.5
    x         mix       1
    begin     'MARKER'                 'INTORG'
    y         profit    -2             café      2e1
    y         link      1
    finish    'MARKER'                 'INTEND'
    z         profit    1              link      -1
RHS
    rhs       café      40             mix       -1
RANGES
    range     mix       5
BOUNDS
 FR bound     x
 UP bound     y         7
 LO bound     z         2
 SC bound     z         9
ENDATA
