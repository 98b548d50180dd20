cysimplex solution 1
status unbounded
message "unbounded: x is feasible, and the objective improves along the ray forever"
numbers float
iterations 1

columns 1  x  ray  basis
 x0        1  1    basic

rows 1  row_activity  basis
 r0     1             lower

end
