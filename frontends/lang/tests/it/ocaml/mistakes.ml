(* Programs with one mistake each, between « and ». A model wrote them and marked the mistakes:
   they are model-labelled. None was used to fit the weights. *)

let rec sum = function [] -> «[]» | x :: rest -> x + sum rest

let rec length l = match l with [] -> 0 | _ :: rest -> 1 + «rest»

let average a b = (a +. b) /. «2»

let area r = 3.14 «*» r *. r

let greet name = print_string ("Hello, " «+» name)

let rec reverse = function [] -> [] | x :: rest -> reverse rest @ «x + 0»

let rec range a b = if a > b then [] else a :: «range (a + 1)»

let rec factorial n = if n = 0 then «true» else n * factorial (n - 1)

let describe n = if n < 0 then "negative" else if n = 0 then «0» else "positive"

let show n = print_endline ("n = " ^ «n + 1»)

let total l = List.fold_left (fun sum x -> sum + x) «[]» l

let names people = String.concat ", " («List.map (fun (name, _) -> name)»)

let bump counter = counter := «counter» + 1

let count l = let n = ref 0 in List.iter (fun _ -> incr n) l; «n» + 0

let magnitude x = «if x < 0 then 0 - x»

let first_or_zero l = match l with [] -> «None» | x :: _ -> x + 0

let find key l = match List.assoc_opt key l with Some v -> Some (v + 1) | None -> «0»

let is_vowel c = c = 'a' || c = 'e' || c = «"i"» || c = 'o'

let primes = [2; 3; «"5"»; 7; 11]

let rec power base n = if n = 0 then 1 else base * «power (base, n - 1)»

type shape = Circle of float | Square of float
let area = function Circle r -> 3.14 *. r *. r | Square side -> «int_of_float side»

type tree = Leaf | Node of tree * int * tree
let rec size = function Leaf -> 0 | Node (left, _, right) -> size left + 1 + «right»

type tree = Leaf | Node of tree * int * tree
let rec insert x = function
  | Leaf -> «Node (Leaf, x)»
  | Node (l, y, r) -> if x < y then Node (insert x l, y, r) else Node (l, y, insert x r)

type point = { x : float; y : float }
let origin = { x = 0.; y = «0» }

type account = { owner : string; mutable balance : int }
let deposit a n = a.balance <- «a.owner» + n

let rec evens = function
  | [] -> []
  | x :: rest -> if x mod 2 = 0 then x :: evens rest else «evens»

let rec digits n = if n = 0 then [] else digits (n / 10) @ «n mod 10»

let rec join = function [] -> "" | [s] -> s | s :: rest -> s ^ «','» ^ join rest

let limit = «"10"»
let clamp n = if n + 0 > limit then limit + 0 else if n < 0 - limit then 0 - limit else n

let square x = x * x
let hypotenuse a b = sqrt (float_of_int (square a + «square»))

let last a = a.(«Array.length» - 1)

let () = for i = 1 to 10 do print_string «i» done

let safe_div a b = try a / b with Division_by_zero -> «"undefined"»

let rec zip xs ys = match xs, ys with
  | x :: xs, y :: ys -> (x, y) :: zip xs ys
  | _ -> «()»

let rec gcd a b = if «b» then a + 0 else gcd b (a mod b)

let longest words =
  let longer best w = if String.length w > String.length best then w else best in
  List.fold_left longer «0» words

let tally words =
  let table = Hashtbl.create 16 in
  let add w = Hashtbl.replace table w (1 + try Hashtbl.find table w with Not_found -> «0.») in
  List.iter add words; table

let report name score = Printf.printf "%s: %d\n" name «(score *. 2.)»

let swap a i j = let t = a.(i) in a.(i) <- a.(j); a.(j) <- t
let sort_pair a = if a.(0) > a.(1) then «swap a 0» else ()

let all_positive l = List.for_all (fun x -> «x + 0») l
