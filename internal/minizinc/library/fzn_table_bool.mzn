predicate fzn_table_bool(array[int] of var bool: items, array[int, int] of bool: tuples) =
  if length(items) = 0 then card(index_set_1of2(tuples)) > 0
  else evenly_table([bool2int(item) | item in items], [bool2int(cell) | cell in array1d(tuples)]) endif;
