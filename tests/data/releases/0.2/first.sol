cysimplex solution 1
status solution_limit
message "the solution limit was reached"
numbers float
objective 19
bound 21
gap 0.10526315789473684
nodes 0
iterations 2

columns 2  x
 x0        3
 x1        1

rows 2  row_activity
 r0     22
 r1     5

end
