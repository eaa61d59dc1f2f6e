let is_long word = String.length word > 8

let rec count = function
  | [] -> []
  | _ :: rest -> 1 + count rest
