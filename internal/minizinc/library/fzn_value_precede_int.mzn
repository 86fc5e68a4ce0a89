predicate fzn_value_precede_int(int: earlier, int: later, array[int] of var int: items) =
  evenly_precedence(items, [earlier, later]);
