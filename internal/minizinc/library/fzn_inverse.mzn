predicate fzn_inverse(array[int] of var int: f, array[int] of var int: g) =
  evenly_inverse(f, evenly_first(index_set(g)), g, evenly_first(index_set(f)));
