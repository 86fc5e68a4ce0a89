predicate fzn_lex_less_int(array[int] of var int: a, array[int] of var int: b) =
  evenly_lex_less(a, b);
