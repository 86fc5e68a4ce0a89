predicate fzn_lex_lesseq_bool(array[int] of var bool: a, array[int] of var bool: b) =
  evenly_lex_lesseq([bool2int(item) | item in a], [bool2int(item) | item in b]);
