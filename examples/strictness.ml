let twice f x = f (f x)
let choose c x y = if c then x else x + y
let add_two = twice (fun n -> n + 1)
