cysimplex solution 1
status optimal
message "optimal: x and the duals are feasible and complementary"
numbers exact
objective 22
iterations 2

columns 2  x  reduced_costs  basis
 tables    4  0              basic
 chairs    5  0              basic

rows 2   row_activity  duals  basis
 wood    14            9/7    upper
 labour  7             4/7    upper

end
