% Every model includes this file. It declares the constraints that evenly reads whole.

predicate evenly_all_different(array[int] of var int: items, set of int: exempt);
predicate evenly_cardinality(array[int] of var int: items, array[int] of int: values,
  array[int] of int: least, array[int] of int: most);
% The tuples stand end to end.
predicate evenly_table(array[int] of var int: items, array[int] of int: tuples);
% Transition i leads from sources[i] to targets[i] on reading values[i]. Several may share a source and a value.
predicate evenly_automaton(array[int] of var int: items, int: start, array[int] of int: finals,
  array[int] of int: sources, array[int] of int: values, array[int] of int: targets);
predicate evenly_lex_less(array[int] of var int: a, array[int] of var int: b);
predicate evenly_lex_lesseq(array[int] of var int: a, array[int] of var int: b);
predicate evenly_precedence(array[int] of var int: items, array[int] of int: values);
% FlatZinc's arrays all start at 1, so each list of indices comes with the first index that it may hold.
predicate evenly_inverse(array[int] of var int: f, int: f_least, array[int] of var int: g, int: g_least);
predicate evenly_circuit(array[int] of var int: next, int: least);
predicate evenly_subcircuit(array[int] of var int: next, int: least);
predicate evenly_cumulative(array[int] of var int: starts, array[int] of var int: lengths,
  array[int] of var int: heights, var int: capacity);
predicate evenly_if(array[int] of var bool: conditions, array[int] of var int: values, var int: result);

function int: evenly_first(set of int: indices) = if card(indices) = 0 then 1 else min(indices) endif;

% The automaton whose table has a set of targets for each state and value.
predicate evenly_regular(array[int] of var int: items, array[int, int] of set of int: steps, int: start, set of int: finals) =
  let { set of int: states = index_set_1of2(steps); set of int: values = index_set_2of2(steps); } in
  evenly_automaton(items, start, [q | q in finals],
    [q | q in states, v in values, t in steps[q, v]],
    [v | q in states, v in values, t in steps[q, v]],
    [t | q in states, v in values, t in steps[q, v]]);

% The target 0 means that there is none.
function array[int, int] of set of int: evenly_targets(array[int, int] of int: steps) =
  array2d(index_set_1of2(steps), index_set_2of2(steps), [{t} diff {0} | t in array1d(steps)]);

% The root is node 1, and the terminal is node 0.
predicate evenly_mdd(array[int] of var int: items, array[int] of int: sources, array[int] of set of int: labels,
    array[int] of int: targets) =
  evenly_automaton(items, 1, [0],
    [sources[e] | e in index_set(sources), v in labels[e]],
    [v | e in index_set(sources), v in labels[e]],
    [targets[e] | e in index_set(sources), v in labels[e]]);
