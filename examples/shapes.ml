base Nat <: Int
val zero : Nat

let twice f x = f (f x)
let area r = r.width * r.height
let tagged : forall 'a <: {id: Int}. 'a -> 'a * Int = fun r -> (r, r.id)
let either = if zero < 1 then {id = zero; width = 2} else {id = 1; name = true}
