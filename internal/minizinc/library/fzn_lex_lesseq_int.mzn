predicate fzn_lex_lesseq_int(array[int] of var int: a, array[int] of var int: b) =
  evenly_lex_lesseq(a, b);
