(* Programs that are ill typed. A blank line ends each. *)

let f x = x x

let f g = (g 1, g "a")

let r = ref [] let () = r := [1] let () = r := ["a"]

let f () = let id = (fun x -> x) (fun x -> x) in (id 1, id "a")

let f () = let id (x : 'a) = x in (id 1, id "a")

let rec f x = (f 1, f "a"); x

let f x = if x then 1

let a = 1 +. 2.

let a = -. 1

let a = [1, 2; 3]

type t = A of int * int let f p = A p

type t = A of int * int let f (A p) = p

type t = A of int * int let a = A (1, 2, 3)

type t = A let a = A 1

let a = Some

let f (x, x) = x

let a = 1 and a = 2

let f = function Some x | None -> 1

let f = function (x, 1) | ("a", x) -> x

type t = { a : int; b : int } let r = { a = 1 }

type t = { a : int } let f r = r.a <- 1

type t = { a : int } let r = { a = 1; a = 2 }

type t = { a : int } and u = { b : int } let r = { a = 1; b = 2 }

type t = A let a = A type t = B

exception E exception E

type t = t list

type t = u and u = t * int

type t = 'a list

type t = A | A

type t = int int

let f (x : missing) = x

let a = missing

let a = Missing

let a = Missing.value

let f r = r.missing

let rec x = x + 1

let rec f = if true then (fun x -> f x) else (fun x -> x)

let rec (a, b) = (1, 2)

let rec l = let m = l in List.length m :: []

let a = Printf.printf "%d" "a"

let a = Printf.printf "%y"

let a = let s = "%d" in Printf.printf s

let a = try 1 with 2 -> 3

let f x = match x with y when y + 1 -> 0

let () = for i = 1. to 2 do () done

let a = assert 1
