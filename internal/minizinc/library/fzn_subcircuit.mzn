predicate fzn_subcircuit(array[int] of var int: next) =
  evenly_subcircuit(next, evenly_first(index_set(next)));
