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

let f g = match g () with exception Exit -> 0 | exception Not_found -> 1

let f g = match g () with exception Exit | exception Not_found -> 0

let f g = match g () with exception Exit | None when true -> 0 | _ -> 1

let f g = match g () with exception Exit as e -> 0 | _ -> 1

let f g = match g () with Some (exception Exit) -> 0 | _ -> 1

let f g = match g () with exception (exception Exit) -> 0 | _ -> 1

let f g = match g () with exception 1 | _ -> 0

let f g = try g () with exception Exit -> 0

let f = function exception Exit -> 0 | _ -> 1

let t = Hashtbl.create 16 type k = K let () = Hashtbl.add t K 2

let t = ref [] type k = K type j = k list let () = t := ([] : j)

let t = ref [] type k = K let u = ref [] let () = t := !u let () = u := [K]

let t = ref [] type k = K let u = ref [] let () = u := !t let () = u := [K]

let t = ref [] type k = K let u = ref [] let () = t := [!u] let () = u := [Some K]

let id = List.map (fun x -> x) type r = { x : int } let f () = let g = id in g [{ x = 1 }]

type a = A | N of int type b = A let v = let (N x) = A in x

type a = A | N of int type b = A | M let A = N 1

type a = A | N of int type b = A | M let v = let A = N 1 and x = 1 in 0

type a = A | N of int type b = A let v = let ((x : a), ()) = (A, ()) in x

let a = Stack.pusj

let a = Stak.push

let a = Stdlib.Some 1

let a = "%d" |> fun x -> Printf.sprintf x

let a = Printf.sprintf "\037y"

let a = Printf.sprintf "%5-d"

let a = Printf.sprintf "%1.2.3f"

let a = Printf.sprintf "%*c"

type +'a t = 'a -> unit

type -'a t = 'a list

type +'a t = { mutable x : 'a }

type +'a t = A of 'a u and 'a u = B of ('a -> unit)

type a = b list and b = c * int and c = a

let f p = (::) p

let a = (::) (1, [true])
