let self x = x x
let fix f = (fun x -> f (fun v -> x x v)) (fun x -> f (fun v -> x x v))
let rec ones = {head = 1; tail = ones}
let rec length l = (fun #nil _ -> 0 | #cons c -> 1 + length c.tail) l
let rec loop x = loop x
let two = length (#cons {head = true; tail = #cons {head = 1; tail = #nil {}}})
