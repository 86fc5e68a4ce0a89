% Counts that vary are stated as sums, which are seen to determine them.
predicate fzn_global_cardinality(array[int] of var int: items, array[int] of int: values,
    array[int] of var int: counts) =
  if is_fixed(counts) then evenly_cardinality(items, values, fix(counts), fix(counts))
  else forall(i in index_set(values))(counts[i] = sum(item in items)(bool2int(item = values[i]))) endif;
