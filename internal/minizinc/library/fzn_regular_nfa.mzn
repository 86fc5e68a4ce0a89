predicate fzn_regular_nfa(array[int] of var int: items, int: states, int: values,
    array[int, int] of set of int: steps, int: start, set of int: finals) =
  evenly_regular(items, steps, start, finals);
