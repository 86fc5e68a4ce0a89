predicate fzn_regular_set(array[int] of var int: items, int: states, set of int: values,
    array[int, int] of int: steps, int: start, set of int: finals) =
  evenly_regular(items, evenly_targets(steps), start, finals);

predicate fzn_regular(array[int] of var int: items, int: states, set of int: values,
    array[int, int] of int: steps, int: start, set of int: finals) =
  evenly_regular(items, evenly_targets(steps), start, finals);
