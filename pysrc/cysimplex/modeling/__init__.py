"""Write a problem as it is stated: variables, expressions and constraints."""
