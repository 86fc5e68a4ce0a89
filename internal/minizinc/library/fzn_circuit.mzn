predicate fzn_circuit(array[int] of var int: next) =
  evenly_circuit(next, evenly_first(index_set(next)));
