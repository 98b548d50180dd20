\ How many trays of each product should a bakery make in a day?
Maximize
 profit: 30 bread + 45 croissants + 50 cakes
Subject To
 flour:  5 bread + 3 croissants + 4 cakes <= 160
 butter:           2 croissants + 3 cakes <= 40
 oven:     bread +   croissants + 2 cakes <= 44
Bounds
 bread >= 10
End
