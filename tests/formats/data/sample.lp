\ The same model as sample.mps.
Maximize
 profit: 3 x - 2 y + z
Subject To
 café: 1.5 x + 2e1 y <= 40
 mix: -1 <= x <= 4
 link: y - z = 0
Bounds
 x free
 y <= 7
 2 <= z <= 9
General
 y
Semi-Continuous
 z
End
