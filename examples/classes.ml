type Comparable[-'t]
type List[+'t]
type ArrayList['t] <: List['t]
base String <: Comparable[String]

val hello : String
val singleton : 't -> ArrayList['t]
val first : List['t] -> 't
val less : Comparable['t] -> 't -> Bool

let max : forall 'a <: Comparable['a]. 'a -> 'a -> 'a = fun a b -> if less a b then b else a
let longest = max hello (first (singleton hello))
