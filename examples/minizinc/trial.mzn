% A trial: 60 patients in three arms of equal size, balanced in age and sex.
include "global_cardinality.mzn";
enum Arm = {Placebo, Low, High};
set of int: Patient = 1..60;
array[Patient] of int: age = [20 + (p * p * 7) mod 53 | p in Patient];
array[Patient] of bool: female = [p mod 5 < 2 | p in Patient];
array[Patient] of var Arm: arm;

constraint global_cardinality(arm, [Placebo, Low, High], [20, 20, 20]);
constraint forall(a in Arm)(abs(sum(p in Patient)(age[p] * (arm[p] = a)) - sum(age) div 3) <= 20);
constraint forall(a in Arm)(sum(p in Patient where female[p])(arm[p] = a) = 8);
output ["\(arm)\n"];
