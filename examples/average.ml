let rec sum = function
  | [] -> 0.
  | x :: rest -> x +. sum rest

let average scores =
  let count = List.length scores in
  if count = 0 then "none" else sum scores /. float count
