cysimplex solution 1
status optimal
message "optimal: x and the duals are feasible and complementary"
numbers float
objective 22
iterations 2

columns 2  x  reduced_costs          basis
 tables    4  0                      basic
 chairs    5  4.440892098500626e-16  basic

rows 2   row_activity  duals               basis
 wood    14            1.2857142857142856  upper
 labour  7             0.5714285714285715  upper

end
