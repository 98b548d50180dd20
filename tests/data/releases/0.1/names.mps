NAME          model FREE
ROWS
 N  obj
 L  a_b
COLUMNS
    x[1,2]    obj       1
    x[1,2]    a_b       1
    café      obj       2
    café      a_b       1
    _$a       obj       3
    _$a       a_b       1
RHS
    RHS       a_b       1
ENDATA
