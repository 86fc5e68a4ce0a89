predicate fzn_mdd_nondet(array[int] of var int: items, int: nodes, array[int] of int: levels, int: edges,
    array[int] of int: sources, array[int] of set of int: labels, array[int] of int: targets) =
  evenly_mdd(items, sources, labels, targets);
