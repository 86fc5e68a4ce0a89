predicate fzn_table_int(array[int] of var int: items, array[int, int] of int: tuples) =
  if length(items) = 0 then card(index_set_1of2(tuples)) > 0 else evenly_table(items, array1d(tuples)) endif;
