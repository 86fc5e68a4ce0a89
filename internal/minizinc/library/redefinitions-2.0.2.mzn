% Breaking a symmetry keeps some solutions and drops others, so it would change the samples' distribution.
% It is done only for a user who sets the option to false.
predicate symmetry_breaking_constraint(var bool: holds) =
  if absent(mzn_ignore_symmetry_breaking_constraints) then true else holds endif;

% This file takes the place of the standard one, so it must define the rest as well.
predicate redundant_constraint(var bool: holds) = holds;

function var int: evenly_place(var int: index, set of int: indices) = index + 1 - evenly_first(indices);

predicate array_var_bool_element_nonshifted(var int: index, array[int] of var bool: items, var bool: item) =
  array_var_bool_element(evenly_place(index, index_set(items)), array1d(items), item);
predicate array_var_int_element_nonshifted(var int: index, array[int] of var int: items, var int: item) =
  array_var_int_element(evenly_place(index, index_set(items)), array1d(items), item);
predicate array_var_float_element_nonshifted(var int: index, array[int] of var float: items, var float: item) =
  array_var_float_element(evenly_place(index, index_set(items)), array1d(items), item);
predicate array_var_set_element_nonshifted(var int: index, array[int] of var set of int: items, var set of int: item) =
  array_var_set_element(evenly_place(index, index_set(items)), array1d(items), item);
