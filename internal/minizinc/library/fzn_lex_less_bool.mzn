predicate fzn_lex_less_bool(array[int] of var bool: a, array[int] of var bool: b) =
  evenly_lex_less([bool2int(item) | item in a], [bool2int(item) | item in b]);
