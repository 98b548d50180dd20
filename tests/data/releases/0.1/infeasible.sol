cysimplex solution 1
status infeasible
message "infeasible: the Farkas vector combines the rows into a contradiction"
numbers float
iterations 0

columns 1  basis
 x0        lower

rows 1  farkas  basis
 r0     -1      basic

end
