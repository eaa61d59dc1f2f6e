(* Programs that ocamlc accepts. A blank line ends each. *)

let rec map f = function [] -> [] | x :: rest -> f x :: map f rest
let rec even n = n = 0 || odd (n - 1) and odd n = n <> 0 && even (n - 1)
let compose f g x = f (g x) and flip f a b = f b a
let (quotient, remainder) as both = (7 / 2, 7 mod 2)
let () = print_endline "done";;
print_int 3; print_newline ();;
let x = 1 in x + 1

let a = 1 - -2 and b = -1.5 *. -. 2. ** 3e-2 and c = - (1.5) and d = 0x1F + 0b11 + 0o7 + 1_000
let e = ['a'; '\n'; '\''; '\065'; '\x41'; '"'] and f = "a\"(*" ^ {|"b|} ^ {id|c|}|id}
(* nested (* "*)" '"' *) comment *)
let g f x = f x -1 and h f x = f (-x) and i r = !r + - !r
let j x = if x then (1, 2) else (3, 4)
let k r = if !r > 0 then r := 0; !r
let l a = a.(0) <- a.(1) +. 1.; a
let m s = s.[0] :: [] @ ['b']
let n x = 1 + match x with [] -> 0 | y :: _ -> y
let o x = x |> List.map succ |> List.rev, string_of_int @@ 1 + 2
let ( +++ ) a b = a @ b and ( !! ) a = a and ( *** ) = ( * ) and ( mod ) a _ = a
let p = List.fold_left ( + ) 0

let r = ref [] and s = List.rev [] and t = List.map (fun x -> x) and u = Array.make 1 None
let v = (fun x -> x) (fun x -> x)
let w = (print_newline (); fun x -> x) and x = if read_int () > 0 then (fun x -> x) else (fun y -> y)
let y = let c = ref None in fun z -> c := Some z; z
let z = [||], [|[]|], (raise Not_found, fun x -> x)
let () = r := [1]

let f () = let id = (fun x -> x) (fun x -> x) in id 1
let g () = let e = List.rev [] in (1 :: e, "a" :: e)
let h = match [] with l -> (1 :: l, "a" :: l)
let i = function ([] as l) -> l | _ :: _ -> ["a"]
let j = function (None as n) -> (n = Some 1, n = Some "a") | Some _ -> (true, true)
let k x = let same y = if true then x else y in same

type 'a tree = Leaf | Node of 'a tree * 'a * 'a tree
let rec insert x = function
  | Leaf -> Node (Leaf, x, Leaf)
  | Node (l, y, r) as t -> if x < y then Node (insert x l, y, r) else if x > y then Node (l, y, insert x r) else t
let is_node = function Node _ -> true | Leaf -> false
let empty = (fun () -> Leaf) ()
type pair = Pair of (int * int)
let wrap p = Pair p and unwrap (Pair p) = p

type 'a sink = Sink of ('a -> unit)
type 'a source = Source of (unit -> 'a) | Twice of 'a sink sink
type 'a phantom = Phantom
type 'a cell = { mutable content : 'a list }
let id x = x
let a = id (Sink ignore) and b = id (Source (fun () -> [])) and c = id Phantom and d = { content = [] }

type point = { x : float; y : float }
type 'a labelled = { label : string; mutable value : 'a }
let norm { x; y } = sqrt (x *. x +. y *. y)
let shift p x = { p with x }
let relabel l = { l with value = 1 }
let set l v = l.value <- v
let first { x = a; _ } = a
let r = { contents = 1 } and get r = r.contents

type a = { name : string; age : int } and b = { name : string }
type c = Same | Left and d = Same | Right
let f (r : a) = r.name and g r = r.name and h = { name = ""; age = 1 }
let i : c = Same and j = function Left -> 1 | Same -> 2

type name = string
type 'a pair = 'a * 'a
type table = (name * int pair) list
let swap ((a, b) : 'a pair) : 'a pair = (b, a)
let find (t : table) n = List.assoc n t
let greet (n : name) = "hello " ^ n
let keep n = ignore (greet n); n
let p = swap (1, 2)
let rec count : table -> int = function [] -> 0 | _ :: t -> 1 + count t

exception Empty
exception Bad of int * string
let pop = function [] -> raise Empty | x :: _ -> x
let safe f = try Ok (f ()) with Bad (n, _) when n > 0 -> Error n | Empty | Not_found | Failure _ -> Error 0
let other f = match f () with exception Exit -> None | v -> Some v
let never () = assert false and check x = assert (x > 0)

let sum a = let total = ref 0 in for i = Array.length a - 1 downto 0 do total := !total + a.(i) done; !total
let spin n = while !n > 0 do decr n; done
let classify = function 'a'..'z' | 'A'..'Z' -> 1 | _ -> 0
let sign = function -1 | 0 -> 0. | _ -> 1.
let two = function [| a; _ |] | [| a |] -> a | _ -> 'c'
let nested = function Some (Some x) :: _, (_ as y) | [Some (Some x); _], y -> x + y | _ -> 0
let unit () = begin end and block x = begin ignore x; x end

let a = Printf.printf "%d %5.2f %s %c %b%%\n%!"
let b x = Printf.sprintf "%a and %t, %*d %ld" x
let c = Format.asprintf "@[<v 2>%s@,%S@]@."
let d format = Printf.ksprintf failwith format
let e : _ format = "%i"
let f out = Format.fprintf out "%a" (Format.pp_print_string)
let g flag = Printf.printf (if flag then "%d" else "%x")

open List
let a = length and b = String.(length "a") and c = let open Array in length
let d = Random.State.int (Random.State.make [| 1 |]) and e = Stdlib.( + ) and f = Stdlib.List.hd
let g (s : Random.State.t) = s

let rec ones = 1 :: ones and delayed = (fun () -> ones), 1
let rec f = let one = 1 in fun x -> if x then one else f true
let rec unused = 1 + 2

let same (x : 'a) (y : 'a) = [x; y]
let narrowed (x : 'a) : 'b = x + 1
let partial (l : _ list) = (l : int list)

let before = [Some 1]
type 'a option = None | Some of 'a
type 'a ref = Ref
let after = Some 1 and both = (Some 1, List.nth_opt [1] 0) and cell = ref 1

let f g = match g () with exception Exit | None -> 0 | Some x -> x
let named g = match g () with exception Failure s | Some s -> s | None -> ""
let bracketed g = match g () with (exception Exit | exception Not_found : int) -> 0 | _ -> 1
let same g = match g () with exception e | e -> e
let local g = let exception_or = 1 in let (exception Exit) | _ = g () in exception_or

let t = ref [] and failures = ref []
type k = int
exception K
let () = t := [(1 : k)]; failures := [K]

type k = K
let t = Hashtbl.create 16
let () = Hashtbl.add t K 2

let t = ref []
type k = K
let pair = (!t, K)
let () = t := [1]

type a = A | N of int
type b = A | M
let v = let A = N 1 in 0
let w = let (A, x) = (N 1, 2) in x
let u = let ((x : a), y) = (A, 1) in x
let poly = let Some id = Some (fun x -> x) in (id 1, id true)

let arguments = Array.length Sys.argv
let top = let s = Stack.create () in Stack.push 1 s; try Stack.pop s with Stack.Empty -> 0
let queue = Queue.create ()
let () = Queue.add (Float.of_int (Int.abs 1)) queue
let text = Bool.to_string true ^ Bytes.to_string (Bytes.make 1 'a') ^ Printexc.to_string Exit
let doubled r = Result.map (fun x -> 2 * x) r
let flipped = Fun.flip ( ^ )
let squares l = List.of_seq (Seq.map (fun x -> x * x) (List.to_seq l))
let rec from n () = Seq.Cons (n, from (n + 1))
let is_empty (s : int Seq.t) = match s () with Nil -> true | Cons _ -> false
let next = Pervasives.succ 1

open Option
let fold = 1
let mine = fold

let escaped = Printf.sprintf "\037d \x25s \o045c \u{25}b \\037d"
let broken = Printf.sprintf "%\
    d"
let quoted = Printf.sprintf {|\037d|}
let stars = Printf.sprintf "%*.*d %-*s %*.*s %.*s %*l %*% %.-3f"

let piped = "%d" |> Printf.sprintf
let partly = "%s" |> Printf.fprintf stdout
let applied = Printf.sprintf @@ "%c"
let never : 'a -> 'a = raise @@ Exit
let nor : 'a -> 'a = Exit |> raise

type -'a sink = 'a -> unit
type -'a hidden
type +'a twice = 'a hidden -> unit
type +'a unused = Unused

let a = "\255 \q \x4 \12 \u{10FFFF}" (* "\999" {| *) |} {id|"|id} {%ext|"|} *)

let some = Option.Some 1 and none = Option.None and ok = Result.Ok 1
let one = (::) (1, [])
let head = function (::) (x, _) -> x | [] -> 0
let get = function Option.Some x -> x + 1 | None -> 0

let read {contents : int} = contents
let make contents = {contents : int} and given = {contents : float = 1.}
let sign +1 = ()
let () = for (i) = 1 to 2 do print_int i done
