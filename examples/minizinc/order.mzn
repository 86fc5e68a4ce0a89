% A trial order: 48 trials, 12 of each of four conditions, never three alike in a row, and no target in the first two.
include "global_cardinality.mzn";
enum Condition = {Target, Lure, Filler, Catch};
int: trials = 48;
array[1..trials] of var Condition: shown;

constraint global_cardinality(shown, [c | c in Condition], [trials div 4 | c in Condition]);
constraint forall(t in 3..trials)(shown[t] != shown[t - 1] \/ shown[t] != shown[t - 2]);
constraint forall(t in 1..2)(shown[t] != Target);
output [join(" ", [show(shown[t]) | t in 1..trials]), "\n"];
