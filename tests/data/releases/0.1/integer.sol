cysimplex solution 1
status optimal
message "optimal: x is feasible and integral, and the search has closed the gap"
numbers float
objective 20
bound 20
gap 0
nodes 4
iterations 4

columns 2  x
 x0        4
 x1        0

rows 2  row_activity
 r0     24
 r1     4

end
