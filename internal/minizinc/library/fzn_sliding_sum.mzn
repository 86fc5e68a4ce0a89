% Each window is one short sum, where differences of running totals would tie it to all that came before.
predicate fzn_sliding_sum(int: least, int: most, int: width, array[int] of var int: items) =
  let { array[int] of var int: row = array1d(items); } in
  forall(first in 1..length(row) - width + 1)(
    let { var least..most: total = sum(i in first..first + width - 1)(row[i]); } in true
  );
