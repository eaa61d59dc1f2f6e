(* The part of OCaml 4.13's standard library that programs can use.

   Each `val` is one line. `%lacks` lists the names that OCaml has and this file leaves out. *)

type int
type float
type char
type string
type bytes
type bool
type unit
type exn
type int32
type int64
type nativeint
type 'a array
type 'a list = [] | (::) of 'a * 'a list
type 'a option = None | Some of 'a

%lacks type lazy_t floatarray extension_constructor
%lacks module Unix UnixLabels Str Dynlink Topdirs Std_exit CamlinternalAtomic
%lacks module CamlinternalFormat CamlinternalFormatBasics CamlinternalLazy CamlinternalMod
%lacks module CamlinternalOO

module Stdlib : sig

type in_channel
type out_channel
type 'a ref = { mutable contents : 'a }
type ('a, 'b) result = Ok of 'a | Error of 'b
type ('a, 'b, 'c, 'd, 'e, 'f) format6
type ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
type ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
type fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
type open_flag =
  | Open_rdonly | Open_wronly | Open_append | Open_creat | Open_trunc | Open_excl
  | Open_binary | Open_text | Open_nonblock

exception Exit
exception Sys_blocked_io
exception Undefined_recursive_module of (string * int * int)
exception Not_found
exception End_of_file
exception Division_by_zero
exception Out_of_memory
exception Stack_overflow
exception Failure of string
exception Invalid_argument of string
exception Sys_error of string
exception Match_failure of (string * int * int)
exception Assert_failure of (string * int * int)

val raise : exn -> 'a
val raise_notrace : exn -> 'a
val invalid_arg : string -> 'a
val failwith : string -> 'a
val ( = ) : 'a -> 'a -> bool
val ( <> ) : 'a -> 'a -> bool
val ( < ) : 'a -> 'a -> bool
val ( > ) : 'a -> 'a -> bool
val ( <= ) : 'a -> 'a -> bool
val ( >= ) : 'a -> 'a -> bool
val compare : 'a -> 'a -> int
val min : 'a -> 'a -> 'a
val max : 'a -> 'a -> 'a
val ( == ) : 'a -> 'a -> bool
val ( != ) : 'a -> 'a -> bool
val not : bool -> bool
val ( && ) : bool -> bool -> bool
val ( & ) : bool -> bool -> bool
val ( || ) : bool -> bool -> bool
val ( or ) : bool -> bool -> bool
val __LOC__ : string
val __FILE__ : string
val __LINE__ : int
val __MODULE__ : string
val __POS__ : string * int * int * int
val __FUNCTION__ : string
val __LOC_OF__ : 'a -> string * 'a
val __LINE_OF__ : 'a -> int * 'a
val __POS_OF__ : 'a -> (string * int * int * int) * 'a
val ( |> ) : 'a -> ('a -> 'b) -> 'b
val ( @@ ) : ('a -> 'b) -> 'a -> 'b
val ( ~- ) : int -> int
val ( ~+ ) : int -> int
val succ : int -> int
val pred : int -> int
val ( + ) : int -> int -> int
val ( - ) : int -> int -> int
val ( * ) : int -> int -> int
val ( / ) : int -> int -> int
val ( mod ) : int -> int -> int
val abs : int -> int
val max_int : int
val min_int : int
val ( land ) : int -> int -> int
val ( lor ) : int -> int -> int
val ( lxor ) : int -> int -> int
val lnot : int -> int
val ( lsl ) : int -> int -> int
val ( lsr ) : int -> int -> int
val ( asr ) : int -> int -> int
val ( ~-. ) : float -> float
val ( ~+. ) : float -> float
val ( +. ) : float -> float -> float
val ( -. ) : float -> float -> float
val ( *. ) : float -> float -> float
val ( /. ) : float -> float -> float
val ( ** ) : float -> float -> float
val sqrt : float -> float
val exp : float -> float
val log : float -> float
val log10 : float -> float
val expm1 : float -> float
val log1p : float -> float
val cos : float -> float
val sin : float -> float
val tan : float -> float
val acos : float -> float
val asin : float -> float
val atan : float -> float
val atan2 : float -> float -> float
val hypot : float -> float -> float
val cosh : float -> float
val sinh : float -> float
val tanh : float -> float
val acosh : float -> float
val asinh : float -> float
val atanh : float -> float
val ceil : float -> float
val floor : float -> float
val abs_float : float -> float
val copysign : float -> float -> float
val mod_float : float -> float -> float
val frexp : float -> float * int
val ldexp : float -> int -> float
val modf : float -> float * float
val float : int -> float
val float_of_int : int -> float
val truncate : float -> int
val int_of_float : float -> int
val infinity : float
val neg_infinity : float
val nan : float
val max_float : float
val min_float : float
val epsilon_float : float
val classify_float : float -> fpclass
val ( ^ ) : string -> string -> string
val int_of_char : char -> int
val char_of_int : int -> char
val ignore : 'a -> unit
val string_of_bool : bool -> string
val bool_of_string_opt : string -> bool option
val bool_of_string : string -> bool
val string_of_int : int -> string
val int_of_string_opt : string -> int option
val int_of_string : string -> int
val string_of_float : float -> string
val float_of_string_opt : string -> float option
val float_of_string : string -> float
val fst : 'a * 'b -> 'a
val snd : 'a * 'b -> 'b
val ( @ ) : 'a list -> 'a list -> 'a list
val stdin : in_channel
val stdout : out_channel
val stderr : out_channel
val print_char : char -> unit
val print_string : string -> unit
val print_bytes : bytes -> unit
val print_int : int -> unit
val print_float : float -> unit
val print_endline : string -> unit
val print_newline : unit -> unit
val prerr_char : char -> unit
val prerr_string : string -> unit
val prerr_bytes : bytes -> unit
val prerr_int : int -> unit
val prerr_float : float -> unit
val prerr_endline : string -> unit
val prerr_newline : unit -> unit
val read_line : unit -> string
val read_int_opt : unit -> int option
val read_int : unit -> int
val read_float_opt : unit -> float option
val read_float : unit -> float
val open_out : string -> out_channel
val open_out_bin : string -> out_channel
val open_out_gen : open_flag list -> int -> string -> out_channel
val flush : out_channel -> unit
val flush_all : unit -> unit
val output_char : out_channel -> char -> unit
val output_string : out_channel -> string -> unit
val output_bytes : out_channel -> bytes -> unit
val output : out_channel -> bytes -> int -> int -> unit
val output_substring : out_channel -> string -> int -> int -> unit
val output_byte : out_channel -> int -> unit
val output_binary_int : out_channel -> int -> unit
val output_value : out_channel -> 'a -> unit
val seek_out : out_channel -> int -> unit
val pos_out : out_channel -> int
val out_channel_length : out_channel -> int
val close_out : out_channel -> unit
val close_out_noerr : out_channel -> unit
val set_binary_mode_out : out_channel -> bool -> unit
val open_in : string -> in_channel
val open_in_bin : string -> in_channel
val open_in_gen : open_flag list -> int -> string -> in_channel
val input_char : in_channel -> char
val input_line : in_channel -> string
val input : in_channel -> bytes -> int -> int -> int
val really_input : in_channel -> bytes -> int -> int -> unit
val really_input_string : in_channel -> int -> string
val input_byte : in_channel -> int
val input_binary_int : in_channel -> int
val input_value : in_channel -> 'a
val seek_in : in_channel -> int -> unit
val pos_in : in_channel -> int
val in_channel_length : in_channel -> int
val close_in : in_channel -> unit
val close_in_noerr : in_channel -> unit
val set_binary_mode_in : in_channel -> bool -> unit
val ref : 'a -> 'a ref
val ( ! ) : 'a ref -> 'a
val ( := ) : 'a ref -> 'a -> unit
val incr : int ref -> unit
val decr : int ref -> unit
val string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string
val format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
val ( ^^ ) : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 -> ('a, 'b, 'c, 'd, 'g, 'h) format6
val exit : int -> 'a
val at_exit : (unit -> unit) -> unit
val valid_float_lexem : string -> string
val unsafe_really_input : in_channel -> bytes -> int -> int -> unit
val do_at_exit : unit -> unit
%lacks module LargeFile Arg ArrayLabels Atomic Bigarray BytesLabels Callback Complex Digest
%lacks module Ephemeron Gc Genlex Lazy Lexing ListLabels Map Marshal MoreLabels Nativeint Obj
%lacks module Oo Parsing Scanf Set StdLabels Stream StringLabels Weak

module Pervasives : sig
  val stdin : in_channel
  val stdout : out_channel
  val stderr : out_channel
  val open_out : string -> out_channel
  val open_out_bin : string -> out_channel
  val open_out_gen : open_flag list -> int -> string -> out_channel
  val flush : out_channel -> unit
  val output_char : out_channel -> char -> unit
  val output_string : out_channel -> string -> unit
  val output_bytes : out_channel -> bytes -> unit
  val output : out_channel -> bytes -> int -> int -> unit
  val output_substring : out_channel -> string -> int -> int -> unit
  val output_byte : out_channel -> int -> unit
  val output_binary_int : out_channel -> int -> unit
  val output_value : out_channel -> 'a -> unit
  val seek_out : out_channel -> int -> unit
  val pos_out : out_channel -> int
  val out_channel_length : out_channel -> int
  val close_out : out_channel -> unit
  val close_out_noerr : out_channel -> unit
  val set_binary_mode_out : out_channel -> bool -> unit
  val open_in : string -> in_channel
  val open_in_bin : string -> in_channel
  val open_in_gen : open_flag list -> int -> string -> in_channel
  val input_char : in_channel -> char
  val input_line : in_channel -> string
  val input : in_channel -> bytes -> int -> int -> int
  val really_input : in_channel -> bytes -> int -> int -> unit
  val really_input_string : in_channel -> int -> string
  val input_byte : in_channel -> int
  val input_binary_int : in_channel -> int
  val input_value : in_channel -> 'a
  val seek_in : in_channel -> int -> unit
  val pos_in : in_channel -> int
  val in_channel_length : in_channel -> int
  val close_in : in_channel -> unit
  val close_in_noerr : in_channel -> unit
  val set_binary_mode_in : in_channel -> bool -> unit
  val string_of_format : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> string
  val ( ^^ ) : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('f, 'b, 'c, 'e, 'g, 'h) format6 -> ('a, 'b, 'c, 'd, 'g, 'h) format6
  val raise : exn -> 'a
  val raise_notrace : exn -> 'a
  val invalid_arg : string -> 'a
  val failwith : string -> 'a
  exception Exit
  val ( = ) : 'a -> 'a -> bool
  val ( <> ) : 'a -> 'a -> bool
  val ( < ) : 'a -> 'a -> bool
  val ( > ) : 'a -> 'a -> bool
  val ( <= ) : 'a -> 'a -> bool
  val ( >= ) : 'a -> 'a -> bool
  val compare : 'a -> 'a -> int
  val min : 'a -> 'a -> 'a
  val max : 'a -> 'a -> 'a
  val ( == ) : 'a -> 'a -> bool
  val ( != ) : 'a -> 'a -> bool
  val not : bool -> bool
  val ( && ) : bool -> bool -> bool
  val ( & ) : bool -> bool -> bool
  val ( || ) : bool -> bool -> bool
  val ( or ) : bool -> bool -> bool
  val __LOC__ : string
  val __FILE__ : string
  val __LINE__ : int
  val __MODULE__ : string
  val __POS__ : string * int * int * int
  val __LOC_OF__ : 'a -> string * 'a
  val __LINE_OF__ : 'a -> int * 'a
  val __POS_OF__ : 'a -> (string * int * int * int) * 'a
  val ( |> ) : 'a -> ('a -> 'b) -> 'b
  val ( @@ ) : ('a -> 'b) -> 'a -> 'b
  val ( ~- ) : int -> int
  val ( ~+ ) : int -> int
  val succ : int -> int
  val pred : int -> int
  val ( + ) : int -> int -> int
  val ( - ) : int -> int -> int
  val ( * ) : int -> int -> int
  val ( / ) : int -> int -> int
  val ( mod ) : int -> int -> int
  val abs : int -> int
  val max_int : int
  val min_int : int
  val ( land ) : int -> int -> int
  val ( lor ) : int -> int -> int
  val ( lxor ) : int -> int -> int
  val lnot : int -> int
  val ( lsl ) : int -> int -> int
  val ( lsr ) : int -> int -> int
  val ( asr ) : int -> int -> int
  val ( ~-. ) : float -> float
  val ( ~+. ) : float -> float
  val ( +. ) : float -> float -> float
  val ( -. ) : float -> float -> float
  val ( *. ) : float -> float -> float
  val ( /. ) : float -> float -> float
  val ( ** ) : float -> float -> float
  val sqrt : float -> float
  val exp : float -> float
  val log : float -> float
  val log10 : float -> float
  val expm1 : float -> float
  val log1p : float -> float
  val cos : float -> float
  val sin : float -> float
  val tan : float -> float
  val acos : float -> float
  val asin : float -> float
  val atan : float -> float
  val atan2 : float -> float -> float
  val hypot : float -> float -> float
  val cosh : float -> float
  val sinh : float -> float
  val tanh : float -> float
  val ceil : float -> float
  val floor : float -> float
  val abs_float : float -> float
  val copysign : float -> float -> float
  val mod_float : float -> float -> float
  val frexp : float -> float * int
  val ldexp : float -> int -> float
  val modf : float -> float * float
  val float : int -> float
  val float_of_int : int -> float
  val truncate : float -> int
  val int_of_float : float -> int
  val infinity : float
  val neg_infinity : float
  val nan : float
  val max_float : float
  val min_float : float
  val epsilon_float : float
  type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
  val classify_float : float -> fpclass
  val ( ^ ) : string -> string -> string
  val int_of_char : char -> int
  val char_of_int : int -> char
  val ignore : 'a -> unit
  val string_of_bool : bool -> string
  val bool_of_string : string -> bool
  val bool_of_string_opt : string -> bool option
  val string_of_int : int -> string
  val int_of_string : string -> int
  val int_of_string_opt : string -> int option
  val string_of_float : float -> string
  val float_of_string : string -> float
  val float_of_string_opt : string -> float option
  val fst : 'a * 'b -> 'a
  val snd : 'a * 'b -> 'b
  val ( @ ) : 'a list -> 'a list -> 'a list
  type nonrec in_channel = in_channel
  type nonrec out_channel = out_channel
  val print_char : char -> unit
  val print_string : string -> unit
  val print_bytes : bytes -> unit
  val print_int : int -> unit
  val print_float : float -> unit
  val print_endline : string -> unit
  val print_newline : unit -> unit
  val prerr_char : char -> unit
  val prerr_string : string -> unit
  val prerr_bytes : bytes -> unit
  val prerr_int : int -> unit
  val prerr_float : float -> unit
  val prerr_endline : string -> unit
  val prerr_newline : unit -> unit
  val read_line : unit -> string
  val read_int : unit -> int
  val read_int_opt : unit -> int option
  val read_float : unit -> float
  val read_float_opt : unit -> float option
  type nonrec open_flag = open_flag = Open_rdonly | Open_wronly | Open_append | Open_creat |
    Open_trunc | Open_excl | Open_binary | Open_text | Open_nonblock
  val flush_all : unit -> unit
  type nonrec 'a ref = 'a ref
  val ref : 'a -> 'a ref
  val ( ! ) : 'a ref -> 'a
  val ( := ) : 'a ref -> 'a -> unit
  val incr : int ref -> unit
  val decr : int ref -> unit
  type nonrec ('a, 'b) result = ('a, 'b) result = Ok of 'a | Error of 'b
  type nonrec ('a, 'b, 'c, 'd, 'e, 'f) format6 = ('a, 'b, 'c, 'd, 'e, 'f) format6
  type nonrec ('a, 'b, 'c, 'd) format4 = ('a, 'b, 'c, 'c, 'c, 'd) format6
  type nonrec ('a, 'b, 'c) format = ('a, 'b, 'c, 'c) format4
  val format_of_string : ('a, 'b, 'c, 'd, 'e, 'f) format6 -> ('a, 'b, 'c, 'd, 'e, 'f) format6
  val exit : int -> 'a
  val at_exit : (unit -> unit) -> unit
  val valid_float_lexem : string -> string
  val do_at_exit : unit -> unit
  %lacks field contents
  %lacks module LargeFile
end

module Seq : sig
  type 'a t = unit -> 'a node
  and 'a node = Nil | Cons of 'a * 'a t
  val empty : 'a t
  val return : 'a -> 'a t
  val cons : 'a -> 'a t -> 'a t
  val append : 'a t -> 'a t -> 'a t
  val map : ('a -> 'b) -> 'a t -> 'b t
  val filter : ('a -> bool) -> 'a t -> 'a t
  val filter_map : ('a -> 'b option) -> 'a t -> 'b t
  val concat : 'a t t -> 'a t
  val flat_map : ('a -> 'b t) -> 'a t -> 'b t
  val concat_map : ('a -> 'b t) -> 'a t -> 'b t
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b t -> 'a
  val iter : ('a -> unit) -> 'a t -> unit
  val unfold : ('b -> ('a * 'b) option) -> 'b -> 'a t
end

module Either : sig
  type ('a, 'b) t = Left of 'a | Right of 'b
  val left : 'a -> ('a, 'b) t
  val right : 'b -> ('a, 'b) t
  val is_left : ('a, 'b) t -> bool
  val is_right : ('a, 'b) t -> bool
  val find_left : ('a, 'b) t -> 'a option
  val find_right : ('a, 'b) t -> 'b option
  val map_left : ('a1 -> 'a2) -> ('a1, 'b) t -> ('a2, 'b) t
  val map_right : ('b1 -> 'b2) -> ('a, 'b1) t -> ('a, 'b2) t
  %lacks val map fold iter for_all equal compare
end

module Uchar : sig
  type t
  val min : t
  val max : t
  val bom : t
  val rep : t
  val succ : t -> t
  val pred : t -> t
  val is_valid : int -> bool
  val of_int : int -> t
  val unsafe_of_int : int -> t
  val to_int : t -> int
  val is_char : t -> bool
  val of_char : char -> t
  val to_char : t -> char
  val unsafe_to_char : t -> char
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val hash : t -> int
end

module List : sig
  type 'a t = 'a list = [] | (::) of 'a * 'a list
  val length : 'a list -> int
  val compare_lengths : 'a list -> 'b list -> int
  val compare_length_with : 'a list -> int -> int
  val cons : 'a -> 'a list -> 'a list
  val hd : 'a list -> 'a
  val tl : 'a list -> 'a list
  val nth : 'a list -> int -> 'a
  val nth_opt : 'a list -> int -> 'a option
  val rev : 'a list -> 'a list
  val init : int -> (int -> 'a) -> 'a list
  val append : 'a list -> 'a list -> 'a list
  val rev_append : 'a list -> 'a list -> 'a list
  val concat : 'a list list -> 'a list
  val flatten : 'a list list -> 'a list
  val equal : ('a -> 'a -> bool) -> 'a list -> 'a list -> bool
  val compare : ('a -> 'a -> int) -> 'a list -> 'a list -> int
  val iter : ('a -> unit) -> 'a list -> unit
  val iteri : (int -> 'a -> unit) -> 'a list -> unit
  val map : ('a -> 'b) -> 'a list -> 'b list
  val mapi : (int -> 'a -> 'b) -> 'a list -> 'b list
  val rev_map : ('a -> 'b) -> 'a list -> 'b list
  val filter_map : ('a -> 'b option) -> 'a list -> 'b list
  val concat_map : ('a -> 'b list) -> 'a list -> 'b list
  val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b list -> 'a * 'c list
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b list -> 'a
  val fold_right : ('a -> 'b -> 'b) -> 'a list -> 'b -> 'b
  val iter2 : ('a -> 'b -> unit) -> 'a list -> 'b list -> unit
  val map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list
  val rev_map2 : ('a -> 'b -> 'c) -> 'a list -> 'b list -> 'c list
  val fold_left2 : ('a -> 'b -> 'c -> 'a) -> 'a -> 'b list -> 'c list -> 'a
  val fold_right2 : ('a -> 'b -> 'c -> 'c) -> 'a list -> 'b list -> 'c -> 'c
  val for_all : ('a -> bool) -> 'a list -> bool
  val exists : ('a -> bool) -> 'a list -> bool
  val for_all2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool
  val exists2 : ('a -> 'b -> bool) -> 'a list -> 'b list -> bool
  val mem : 'a -> 'a list -> bool
  val memq : 'a -> 'a list -> bool
  val find : ('a -> bool) -> 'a list -> 'a
  val find_opt : ('a -> bool) -> 'a list -> 'a option
  val find_map : ('a -> 'b option) -> 'a list -> 'b option
  val filter : ('a -> bool) -> 'a list -> 'a list
  val find_all : ('a -> bool) -> 'a list -> 'a list
  val filteri : (int -> 'a -> bool) -> 'a list -> 'a list
  val partition : ('a -> bool) -> 'a list -> 'a list * 'a list
  val partition_map : ('a -> ('b, 'c) Either.t) -> 'a list -> 'b list * 'c list
  val assoc : 'a -> ('a * 'b) list -> 'b
  val assoc_opt : 'a -> ('a * 'b) list -> 'b option
  val assq : 'a -> ('a * 'b) list -> 'b
  val assq_opt : 'a -> ('a * 'b) list -> 'b option
  val mem_assoc : 'a -> ('a * 'b) list -> bool
  val mem_assq : 'a -> ('a * 'b) list -> bool
  val remove_assoc : 'a -> ('a * 'b) list -> ('a * 'b) list
  val remove_assq : 'a -> ('a * 'b) list -> ('a * 'b) list
  val split : ('a * 'b) list -> 'a list * 'b list
  val combine : 'a list -> 'b list -> ('a * 'b) list
  val sort : ('a -> 'a -> int) -> 'a list -> 'a list
  val stable_sort : ('a -> 'a -> int) -> 'a list -> 'a list
  val fast_sort : ('a -> 'a -> int) -> 'a list -> 'a list
  val sort_uniq : ('a -> 'a -> int) -> 'a list -> 'a list
  val merge : ('a -> 'a -> int) -> 'a list -> 'a list -> 'a list
  val to_seq : 'a list -> 'a Seq.t
  val of_seq : 'a Seq.t -> 'a list
end

module Array : sig
  type 'a t = 'a array
  val length : 'a array -> int
  val get : 'a array -> int -> 'a
  val set : 'a array -> int -> 'a -> unit
  val make : int -> 'a -> 'a array
  val create : int -> 'a -> 'a array
  val create_float : int -> float array
  val make_float : int -> float array
  val init : int -> (int -> 'a) -> 'a array
  val make_matrix : int -> int -> 'a -> 'a array array
  val create_matrix : int -> int -> 'a -> 'a array array
  val append : 'a array -> 'a array -> 'a array
  val concat : 'a array list -> 'a array
  val sub : 'a array -> int -> int -> 'a array
  val copy : 'a array -> 'a array
  val fill : 'a array -> int -> int -> 'a -> unit
  val blit : 'a array -> int -> 'a array -> int -> int -> unit
  val to_list : 'a array -> 'a list
  val of_list : 'a list -> 'a array
  val iter : ('a -> unit) -> 'a array -> unit
  val iteri : (int -> 'a -> unit) -> 'a array -> unit
  val map : ('a -> 'b) -> 'a array -> 'b array
  val mapi : (int -> 'a -> 'b) -> 'a array -> 'b array
  val fold_left : ('a -> 'b -> 'a) -> 'a -> 'b array -> 'a
  val fold_left_map : ('a -> 'b -> 'a * 'c) -> 'a -> 'b array -> 'a * 'c array
  val fold_right : ('b -> 'a -> 'a) -> 'b array -> 'a -> 'a
  val iter2 : ('a -> 'b -> unit) -> 'a array -> 'b array -> unit
  val map2 : ('a -> 'b -> 'c) -> 'a array -> 'b array -> 'c array
  val for_all : ('a -> bool) -> 'a array -> bool
  val exists : ('a -> bool) -> 'a array -> bool
  val for_all2 : ('a -> 'b -> bool) -> 'a array -> 'b array -> bool
  val exists2 : ('a -> 'b -> bool) -> 'a array -> 'b array -> bool
  val mem : 'a -> 'a array -> bool
  val memq : 'a -> 'a array -> bool
  val find_opt : ('a -> bool) -> 'a array -> 'a option
  val find_map : ('a -> 'b option) -> 'a array -> 'b option
  val split : ('a * 'b) array -> 'a array * 'b array
  val combine : 'a array -> 'b array -> ('a * 'b) array
  val sort : ('a -> 'a -> int) -> 'a array -> unit
  val stable_sort : ('a -> 'a -> int) -> 'a array -> unit
  val fast_sort : ('a -> 'a -> int) -> 'a array -> unit
  val to_seq : 'a array -> 'a Seq.t
  val to_seqi : 'a array -> (int * 'a) Seq.t
  val of_seq : 'a Seq.t -> 'a array
  val unsafe_get : 'a array -> int -> 'a
  val unsafe_set : 'a array -> int -> 'a -> unit
  %lacks module Floatarray
end

module String : sig
  type t = string
  val make : int -> char -> string
  val init : int -> (int -> char) -> string
  val empty : string
  val of_bytes : bytes -> string
  val to_bytes : string -> bytes
  val length : string -> int
  val get : string -> int -> char
  val concat : string -> string list -> string
  val cat : string -> string -> string
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val contains_from : string -> int -> char -> bool
  val rcontains_from : string -> int -> char -> bool
  val contains : string -> char -> bool
  val sub : string -> int -> int -> string
  val split_on_char : char -> string -> string list
  val map : (char -> char) -> string -> string
  val mapi : (int -> char -> char) -> string -> string
  val fold_left : ('a -> char -> 'a) -> 'a -> string -> 'a
  val fold_right : (char -> 'a -> 'a) -> string -> 'a -> 'a
  val for_all : (char -> bool) -> string -> bool
  val exists : (char -> bool) -> string -> bool
  val trim : string -> string
  val escaped : string -> string
  val uppercase_ascii : string -> string
  val lowercase_ascii : string -> string
  val capitalize_ascii : string -> string
  val uncapitalize_ascii : string -> string
  val iter : (char -> unit) -> string -> unit
  val iteri : (int -> char -> unit) -> string -> unit
  val index_from : string -> int -> char -> int
  val index_from_opt : string -> int -> char -> int option
  val rindex_from : string -> int -> char -> int
  val rindex_from_opt : string -> int -> char -> int option
  val index : string -> char -> int
  val index_opt : string -> char -> int option
  val rindex : string -> char -> int
  val rindex_opt : string -> char -> int option
  val to_seq : t -> char Seq.t
  val to_seqi : t -> (int * char) Seq.t
  val of_seq : char Seq.t -> t
  val create : int -> bytes
  val set : bytes -> int -> char -> unit
  val blit : string -> int -> bytes -> int -> int -> unit
  val copy : string -> string
  val fill : bytes -> int -> int -> char -> unit
  val uppercase : string -> string
  val lowercase : string -> string
  val capitalize : string -> string
  val uncapitalize : string -> string
  val get_uint8 : string -> int -> int
  val get_int8 : string -> int -> int
  val get_uint16_ne : string -> int -> int
  val get_uint16_be : string -> int -> int
  val get_uint16_le : string -> int -> int
  val get_int16_ne : string -> int -> int
  val get_int16_be : string -> int -> int
  val get_int16_le : string -> int -> int
  val get_int32_ne : string -> int -> int32
  val get_int32_be : string -> int -> int32
  val get_int32_le : string -> int -> int32
  val get_int64_ne : string -> int -> int64
  val get_int64_be : string -> int -> int64
  val get_int64_le : string -> int -> int64
  val unsafe_get : string -> int -> char
  val unsafe_set : bytes -> int -> char -> unit
  val unsafe_blit : string -> int -> bytes -> int -> int -> unit
  val unsafe_fill : bytes -> int -> int -> char -> unit
  %lacks val starts_with ends_with
end

module Bytes : sig
  val length : bytes -> int
  val get : bytes -> int -> char
  val set : bytes -> int -> char -> unit
  val create : int -> bytes
  val make : int -> char -> bytes
  val init : int -> (int -> char) -> bytes
  val empty : bytes
  val copy : bytes -> bytes
  val of_string : string -> bytes
  val to_string : bytes -> string
  val sub : bytes -> int -> int -> bytes
  val sub_string : bytes -> int -> int -> string
  val extend : bytes -> int -> int -> bytes
  val fill : bytes -> int -> int -> char -> unit
  val blit : bytes -> int -> bytes -> int -> int -> unit
  val blit_string : string -> int -> bytes -> int -> int -> unit
  val concat : bytes -> bytes list -> bytes
  val cat : bytes -> bytes -> bytes
  val iter : (char -> unit) -> bytes -> unit
  val iteri : (int -> char -> unit) -> bytes -> unit
  val map : (char -> char) -> bytes -> bytes
  val mapi : (int -> char -> char) -> bytes -> bytes
  val fold_left : ('a -> char -> 'a) -> 'a -> bytes -> 'a
  val fold_right : (char -> 'a -> 'a) -> bytes -> 'a -> 'a
  val for_all : (char -> bool) -> bytes -> bool
  val exists : (char -> bool) -> bytes -> bool
  val trim : bytes -> bytes
  val escaped : bytes -> bytes
  val index : bytes -> char -> int
  val index_opt : bytes -> char -> int option
  val rindex : bytes -> char -> int
  val rindex_opt : bytes -> char -> int option
  val index_from : bytes -> int -> char -> int
  val index_from_opt : bytes -> int -> char -> int option
  val rindex_from : bytes -> int -> char -> int
  val rindex_from_opt : bytes -> int -> char -> int option
  val contains : bytes -> char -> bool
  val contains_from : bytes -> int -> char -> bool
  val rcontains_from : bytes -> int -> char -> bool
  val uppercase : bytes -> bytes
  val lowercase : bytes -> bytes
  val capitalize : bytes -> bytes
  val uncapitalize : bytes -> bytes
  val uppercase_ascii : bytes -> bytes
  val lowercase_ascii : bytes -> bytes
  val capitalize_ascii : bytes -> bytes
  val uncapitalize_ascii : bytes -> bytes
  type t = bytes
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val unsafe_to_string : bytes -> string
  val unsafe_of_string : string -> bytes
  val split_on_char : char -> bytes -> bytes list
  val to_seq : t -> char Seq.t
  val to_seqi : t -> (int * char) Seq.t
  val of_seq : char Seq.t -> t
  val get_uint8 : bytes -> int -> int
  val get_int8 : bytes -> int -> int
  val get_uint16_ne : bytes -> int -> int
  val get_uint16_be : bytes -> int -> int
  val get_uint16_le : bytes -> int -> int
  val get_int16_ne : bytes -> int -> int
  val get_int16_be : bytes -> int -> int
  val get_int16_le : bytes -> int -> int
  val get_int32_ne : bytes -> int -> int32
  val get_int32_be : bytes -> int -> int32
  val get_int32_le : bytes -> int -> int32
  val get_int64_ne : bytes -> int -> int64
  val get_int64_be : bytes -> int -> int64
  val get_int64_le : bytes -> int -> int64
  val set_uint8 : bytes -> int -> int -> unit
  val set_int8 : bytes -> int -> int -> unit
  val set_uint16_ne : bytes -> int -> int -> unit
  val set_uint16_be : bytes -> int -> int -> unit
  val set_uint16_le : bytes -> int -> int -> unit
  val set_int16_ne : bytes -> int -> int -> unit
  val set_int16_be : bytes -> int -> int -> unit
  val set_int16_le : bytes -> int -> int -> unit
  val set_int32_ne : bytes -> int -> int32 -> unit
  val set_int32_be : bytes -> int -> int32 -> unit
  val set_int32_le : bytes -> int -> int32 -> unit
  val set_int64_ne : bytes -> int -> int64 -> unit
  val set_int64_be : bytes -> int -> int64 -> unit
  val set_int64_le : bytes -> int -> int64 -> unit
  val unsafe_get : bytes -> int -> char
  val unsafe_set : bytes -> int -> char -> unit
  val unsafe_blit : bytes -> int -> bytes -> int -> int -> unit
  val unsafe_blit_string : string -> int -> bytes -> int -> int -> unit
  val unsafe_fill : bytes -> int -> int -> char -> unit
  %lacks val starts_with ends_with
end

module Char : sig
  val code : char -> int
  val chr : int -> char
  val escaped : char -> string
  val lowercase : char -> char
  val uppercase : char -> char
  val lowercase_ascii : char -> char
  val uppercase_ascii : char -> char
  type t = char
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val unsafe_chr : int -> char
end

module Int : sig
  type t = int
  val zero : int
  val one : int
  val minus_one : int
  val neg : int -> int
  val add : int -> int -> int
  val sub : int -> int -> int
  val mul : int -> int -> int
  val div : int -> int -> int
  val rem : int -> int -> int
  val succ : int -> int
  val pred : int -> int
  val abs : int -> int
  val max_int : int
  val min_int : int
  val logand : int -> int -> int
  val logor : int -> int -> int
  val logxor : int -> int -> int
  val lognot : int -> int
  val shift_left : int -> int -> int
  val shift_right : int -> int -> int
  val shift_right_logical : int -> int -> int
  val equal : int -> int -> bool
  val compare : int -> int -> int
  val min : int -> int -> int
  val max : int -> int -> int
  val to_float : int -> float
  val of_float : float -> int
  val to_string : int -> string
end

module Int32 : sig
  val zero : int32
  val one : int32
  val minus_one : int32
  val neg : int32 -> int32
  val add : int32 -> int32 -> int32
  val sub : int32 -> int32 -> int32
  val mul : int32 -> int32 -> int32
  val div : int32 -> int32 -> int32
  val unsigned_div : int32 -> int32 -> int32
  val rem : int32 -> int32 -> int32
  val unsigned_rem : int32 -> int32 -> int32
  val succ : int32 -> int32
  val pred : int32 -> int32
  val abs : int32 -> int32
  val max_int : int32
  val min_int : int32
  val logand : int32 -> int32 -> int32
  val logor : int32 -> int32 -> int32
  val logxor : int32 -> int32 -> int32
  val lognot : int32 -> int32
  val shift_left : int32 -> int -> int32
  val shift_right : int32 -> int -> int32
  val shift_right_logical : int32 -> int -> int32
  val of_int : int -> int32
  val to_int : int32 -> int
  val unsigned_to_int : int32 -> int option
  val of_float : float -> int32
  val to_float : int32 -> float
  val of_string : string -> int32
  val of_string_opt : string -> int32 option
  val to_string : int32 -> string
  val bits_of_float : float -> int32
  val float_of_bits : int32 -> float
  type t = int32
  val compare : t -> t -> int
  val unsigned_compare : t -> t -> int
  val equal : t -> t -> bool
  val min : t -> t -> t
  val max : t -> t -> t
  val format : string -> int32 -> string
end

module Int64 : sig
  val zero : int64
  val one : int64
  val minus_one : int64
  val neg : int64 -> int64
  val add : int64 -> int64 -> int64
  val sub : int64 -> int64 -> int64
  val mul : int64 -> int64 -> int64
  val div : int64 -> int64 -> int64
  val unsigned_div : int64 -> int64 -> int64
  val rem : int64 -> int64 -> int64
  val unsigned_rem : int64 -> int64 -> int64
  val succ : int64 -> int64
  val pred : int64 -> int64
  val abs : int64 -> int64
  val max_int : int64
  val min_int : int64
  val logand : int64 -> int64 -> int64
  val logor : int64 -> int64 -> int64
  val logxor : int64 -> int64 -> int64
  val lognot : int64 -> int64
  val shift_left : int64 -> int -> int64
  val shift_right : int64 -> int -> int64
  val shift_right_logical : int64 -> int -> int64
  val of_int : int -> int64
  val to_int : int64 -> int
  val unsigned_to_int : int64 -> int option
  val of_float : float -> int64
  val to_float : int64 -> float
  val of_int32 : int32 -> int64
  val to_int32 : int64 -> int32
  val of_nativeint : nativeint -> int64
  val to_nativeint : int64 -> nativeint
  val of_string : string -> int64
  val of_string_opt : string -> int64 option
  val to_string : int64 -> string
  val bits_of_float : float -> int64
  val float_of_bits : int64 -> float
  type t = int64
  val compare : t -> t -> int
  val unsigned_compare : t -> t -> int
  val equal : t -> t -> bool
  val min : t -> t -> t
  val max : t -> t -> t
  val format : string -> int64 -> string
end

module Float : sig
  val zero : float
  val one : float
  val minus_one : float
  val neg : float -> float
  val add : float -> float -> float
  val sub : float -> float -> float
  val mul : float -> float -> float
  val div : float -> float -> float
  val fma : float -> float -> float -> float
  val rem : float -> float -> float
  val succ : float -> float
  val pred : float -> float
  val abs : float -> float
  val infinity : float
  val neg_infinity : float
  val nan : float
  val pi : float
  val max_float : float
  val min_float : float
  val epsilon : float
  val is_finite : float -> bool
  val is_infinite : float -> bool
  val is_nan : float -> bool
  val is_integer : float -> bool
  val of_int : int -> float
  val to_int : float -> int
  val of_string : string -> float
  val of_string_opt : string -> float option
  val to_string : float -> string
  type nonrec fpclass = fpclass = FP_normal | FP_subnormal | FP_zero | FP_infinite | FP_nan
  val classify_float : float -> fpclass
  val pow : float -> float -> float
  val sqrt : float -> float
  val cbrt : float -> float
  val exp : float -> float
  val exp2 : float -> float
  val log : float -> float
  val log10 : float -> float
  val log2 : float -> float
  val expm1 : float -> float
  val log1p : float -> float
  val cos : float -> float
  val sin : float -> float
  val tan : float -> float
  val acos : float -> float
  val asin : float -> float
  val atan : float -> float
  val atan2 : float -> float -> float
  val hypot : float -> float -> float
  val cosh : float -> float
  val sinh : float -> float
  val tanh : float -> float
  val acosh : float -> float
  val asinh : float -> float
  val atanh : float -> float
  val erf : float -> float
  val erfc : float -> float
  val trunc : float -> float
  val round : float -> float
  val ceil : float -> float
  val floor : float -> float
  val next_after : float -> float -> float
  val copy_sign : float -> float -> float
  val sign_bit : float -> bool
  val frexp : float -> float * int
  val ldexp : float -> int -> float
  val modf : float -> float * float
  type t = float
  val compare : t -> t -> int
  val equal : t -> t -> bool
  val min : t -> t -> t
  val max : float -> float -> float
  val min_max : float -> float -> float * float
  val min_num : t -> t -> t
  val max_num : t -> t -> t
  val min_max_num : float -> float -> float * float
  val hash : t -> int
  %lacks module Array ArrayLabels
end

module Bool : sig
  type t = bool
  val not : bool -> bool
  val ( && ) : bool -> bool -> bool
  val ( || ) : bool -> bool -> bool
  val equal : bool -> bool -> bool
  val compare : bool -> bool -> int
  val to_int : bool -> int
  val to_float : bool -> float
  val to_string : bool -> string
end

module Unit : sig
  type t = unit
  val equal : t -> t -> bool
  val compare : t -> t -> int
  val to_string : t -> string
end

module Option : sig
  type 'a t = 'a option = None | Some of 'a
  val none : 'a option
  val some : 'a -> 'a option
  val get : 'a option -> 'a
  val bind : 'a option -> ('a -> 'b option) -> 'b option
  val join : 'a option option -> 'a option
  val map : ('a -> 'b) -> 'a option -> 'b option
  val iter : ('a -> unit) -> 'a option -> unit
  val is_none : 'a option -> bool
  val is_some : 'a option -> bool
  val equal : ('a -> 'a -> bool) -> 'a option -> 'a option -> bool
  val compare : ('a -> 'a -> int) -> 'a option -> 'a option -> int
  val to_list : 'a option -> 'a list
  val to_seq : 'a option -> 'a Seq.t
  %lacks val value fold to_result
end

module Result : sig
  type ('a, 'e) t = ('a, 'e) result = Ok of 'a | Error of 'e
  val ok : 'a -> ('a, 'e) result
  val error : 'e -> ('a, 'e) result
  val get_ok : ('a, 'e) result -> 'a
  val get_error : ('a, 'e) result -> 'e
  val bind : ('a, 'e) result -> ('a -> ('b, 'e) result) -> ('b, 'e) result
  val join : (('a, 'e) result, 'e) result -> ('a, 'e) result
  val map : ('a -> 'b) -> ('a, 'e) result -> ('b, 'e) result
  val map_error : ('e -> 'f) -> ('a, 'e) result -> ('a, 'f) result
  val iter : ('a -> unit) -> ('a, 'e) result -> unit
  val iter_error : ('e -> unit) -> ('a, 'e) result -> unit
  val is_ok : ('a, 'e) result -> bool
  val is_error : ('a, 'e) result -> bool
  val to_option : ('a, 'e) result -> 'a option
  val to_list : ('a, 'e) result -> 'a list
  val to_seq : ('a, 'e) result -> 'a Seq.t
  %lacks val value fold equal compare
end

module Fun : sig
  val id : 'a -> 'a
  val const : 'a -> 'b -> 'a
  val flip : ('a -> 'b -> 'c) -> 'b -> 'a -> 'c
  val negate : ('a -> bool) -> 'a -> bool
  exception Finally_raised of exn
  %lacks val protect
end

module Buffer : sig
  type t
  val create : int -> t
  val contents : t -> string
  val to_bytes : t -> bytes
  val sub : t -> int -> int -> string
  val blit : t -> int -> bytes -> int -> int -> unit
  val nth : t -> int -> char
  val length : t -> int
  val clear : t -> unit
  val reset : t -> unit
  val output_buffer : out_channel -> t -> unit
  val truncate : t -> int -> unit
  val add_char : t -> char -> unit
  val add_utf_8_uchar : t -> Uchar.t -> unit
  val add_utf_16le_uchar : t -> Uchar.t -> unit
  val add_utf_16be_uchar : t -> Uchar.t -> unit
  val add_string : t -> string -> unit
  val add_bytes : t -> bytes -> unit
  val add_substring : t -> string -> int -> int -> unit
  val add_subbytes : t -> bytes -> int -> int -> unit
  val add_substitute : t -> (string -> string) -> string -> unit
  val add_buffer : t -> t -> unit
  val add_channel : t -> in_channel -> int -> unit
  val to_seq : t -> char Seq.t
  val to_seqi : t -> (int * char) Seq.t
  val add_seq : t -> char Seq.t -> unit
  val of_seq : char Seq.t -> t
  val add_uint8 : t -> int -> unit
  val add_int8 : t -> int -> unit
  val add_uint16_ne : t -> int -> unit
  val add_uint16_be : t -> int -> unit
  val add_uint16_le : t -> int -> unit
  val add_int16_ne : t -> int -> unit
  val add_int16_be : t -> int -> unit
  val add_int16_le : t -> int -> unit
  val add_int32_ne : t -> int32 -> unit
  val add_int32_be : t -> int32 -> unit
  val add_int32_le : t -> int32 -> unit
  val add_int64_ne : t -> int64 -> unit
  val add_int64_be : t -> int64 -> unit
  val add_int64_le : t -> int64 -> unit
end

module Hashtbl : sig
  type ('a, 'b) t
  val create : int -> ('a, 'b) t
  val clear : ('a, 'b) t -> unit
  val reset : ('a, 'b) t -> unit
  val copy : ('a, 'b) t -> ('a, 'b) t
  val add : ('a, 'b) t -> 'a -> 'b -> unit
  val find : ('a, 'b) t -> 'a -> 'b
  val find_opt : ('a, 'b) t -> 'a -> 'b option
  val find_all : ('a, 'b) t -> 'a -> 'b list
  val mem : ('a, 'b) t -> 'a -> bool
  val remove : ('a, 'b) t -> 'a -> unit
  val replace : ('a, 'b) t -> 'a -> 'b -> unit
  val iter : ('a -> 'b -> unit) -> ('a, 'b) t -> unit
  val filter_map_inplace : ('a -> 'b -> 'b option) -> ('a, 'b) t -> unit
  val fold : ('a -> 'b -> 'c -> 'c) -> ('a, 'b) t -> 'c -> 'c
  val length : ('a, 'b) t -> int
  val randomize : unit -> unit
  val is_randomized : unit -> bool
  val to_seq : ('a, 'b) t -> ('a * 'b) Seq.t
  val to_seq_keys : ('a, 'b) t -> 'a Seq.t
  val to_seq_values : ('a, 'b) t -> 'b Seq.t
  val add_seq : ('a, 'b) t -> ('a * 'b) Seq.t -> unit
  val replace_seq : ('a, 'b) t -> ('a * 'b) Seq.t -> unit
  val of_seq : ('a * 'b) Seq.t -> ('a, 'b) t
  val hash : 'a -> int
  val seeded_hash : int -> 'a -> int
  val hash_param : int -> int -> 'a -> int
  val seeded_hash_param : int -> int -> int -> 'a -> int
  %lacks val rebuild stats
  %lacks type statistics
  %lacks field num_bindings num_buckets max_bucket_length bucket_histogram
  %lacks module Make MakeSeeded
end

module Stack : sig
  type 'a t
  exception Empty
  val create : unit -> 'a t
  val push : 'a -> 'a t -> unit
  val pop : 'a t -> 'a
  val pop_opt : 'a t -> 'a option
  val top : 'a t -> 'a
  val top_opt : 'a t -> 'a option
  val clear : 'a t -> unit
  val copy : 'a t -> 'a t
  val is_empty : 'a t -> bool
  val length : 'a t -> int
  val iter : ('a -> unit) -> 'a t -> unit
  val fold : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b
  val to_seq : 'a t -> 'a Seq.t
  val add_seq : 'a t -> 'a Seq.t -> unit
  val of_seq : 'a Seq.t -> 'a t
end

module Queue : sig
  type 'a t
  exception Empty
  val create : unit -> 'a t
  val add : 'a -> 'a t -> unit
  val push : 'a -> 'a t -> unit
  val take : 'a t -> 'a
  val take_opt : 'a t -> 'a option
  val pop : 'a t -> 'a
  val peek : 'a t -> 'a
  val peek_opt : 'a t -> 'a option
  val top : 'a t -> 'a
  val clear : 'a t -> unit
  val copy : 'a t -> 'a t
  val is_empty : 'a t -> bool
  val length : 'a t -> int
  val iter : ('a -> unit) -> 'a t -> unit
  val fold : ('b -> 'a -> 'b) -> 'b -> 'a t -> 'b
  val transfer : 'a t -> 'a t -> unit
  val to_seq : 'a t -> 'a Seq.t
  val add_seq : 'a t -> 'a Seq.t -> unit
  val of_seq : 'a Seq.t -> 'a t
end

module Random : sig
  val init : int -> unit
  val full_init : int array -> unit
  val self_init : unit -> unit
  val bits : unit -> int
  val int : int -> int
  val full_int : int -> int
  val int32 : Int32.t -> Int32.t
  val int64 : Int64.t -> Int64.t
  val float : float -> float
  val bool : unit -> bool

  module State : sig
    type t
    val make : int array -> t
    val make_self_init : unit -> t
    val copy : t -> t
    val bits : t -> int
    val int : t -> int -> int
    val full_int : t -> int -> int
    val int32 : t -> Int32.t -> Int32.t
    val int64 : t -> Int64.t -> Int64.t
    val float : t -> float -> float
    val bool : t -> bool
    %lacks val nativeint
  end

  val get_state : unit -> State.t
  val set_state : State.t -> unit
  %lacks val nativeint
end

module Sys : sig
  val argv : string array
  val executable_name : string
  val file_exists : string -> bool
  val is_directory : string -> bool
  val remove : string -> unit
  val rename : string -> string -> unit
  val getenv : string -> string
  val getenv_opt : string -> string option
  val command : string -> int
  val time : unit -> float
  val chdir : string -> unit
  val mkdir : string -> int -> unit
  val rmdir : string -> unit
  val getcwd : unit -> string
  val readdir : string -> string array
  val interactive : bool ref
  val os_type : string
  type backend_type = Native | Bytecode | Other of string
  val backend_type : backend_type
  val unix : bool
  val win32 : bool
  val cygwin : bool
  val word_size : int
  val int_size : int
  val big_endian : bool
  val max_string_length : int
  val max_array_length : int
  val max_floatarray_length : int
  val runtime_variant : unit -> string
  val runtime_parameters : unit -> string
  type signal_behavior = Signal_default | Signal_ignore | Signal_handle of (int -> unit)
  val signal : int -> signal_behavior -> signal_behavior
  val set_signal : int -> signal_behavior -> unit
  val sigabrt : int
  val sigalrm : int
  val sigfpe : int
  val sighup : int
  val sigill : int
  val sigint : int
  val sigkill : int
  val sigpipe : int
  val sigquit : int
  val sigsegv : int
  val sigterm : int
  val sigusr1 : int
  val sigusr2 : int
  val sigchld : int
  val sigcont : int
  val sigstop : int
  val sigtstp : int
  val sigttin : int
  val sigttou : int
  val sigvtalrm : int
  val sigprof : int
  val sigbus : int
  val sigpoll : int
  val sigsys : int
  val sigtrap : int
  val sigurg : int
  val sigxcpu : int
  val sigxfsz : int
  exception Break
  val catch_break : bool -> unit
  val ocaml_version : string
  val enable_runtime_warnings : bool -> unit
  val runtime_warnings_enabled : unit -> bool
  val opaque_identity : 'a -> 'a
  %lacks module Immediate64
end

module Filename : sig
  val current_dir_name : string
  val parent_dir_name : string
  val dir_sep : string
  val concat : string -> string -> string
  val is_relative : string -> bool
  val is_implicit : string -> bool
  val check_suffix : string -> string -> bool
  val chop_suffix : string -> string -> string
  val extension : string -> string
  val remove_extension : string -> string
  val chop_extension : string -> string
  val basename : string -> string
  val dirname : string -> string
  val null : string
  val get_temp_dir_name : unit -> string
  val set_temp_dir_name : string -> unit
  val temp_dir_name : string
  val quote : string -> string
  %lacks val chop_suffix_opt temp_file open_temp_file quote_command
end

module Printexc : sig
  type t = exn
  val to_string : exn -> string
  val to_string_default : exn -> string
  val print : ('a -> 'b) -> 'a -> 'b
  val catch : ('a -> 'b) -> 'a -> 'b
  val print_backtrace : out_channel -> unit
  val get_backtrace : unit -> string
  val record_backtrace : bool -> unit
  val backtrace_status : unit -> bool
  val register_printer : (exn -> string option) -> unit
  val use_printers : exn -> string option
  type raw_backtrace
  type raw_backtrace_entry
  val raw_backtrace_entries : raw_backtrace -> raw_backtrace_entry array
  val get_raw_backtrace : unit -> raw_backtrace
  val print_raw_backtrace : out_channel -> raw_backtrace -> unit
  val raw_backtrace_to_string : raw_backtrace -> string
  val raise_with_backtrace : exn -> raw_backtrace -> 'a
  val get_callstack : int -> raw_backtrace
  val default_uncaught_exception_handler : exn -> raw_backtrace -> unit
  val set_uncaught_exception_handler : (exn -> raw_backtrace -> unit) -> unit
  type backtrace_slot
  val backtrace_slots : raw_backtrace -> backtrace_slot array option
  val backtrace_slots_of_raw_entry : raw_backtrace_entry -> backtrace_slot array option
  type raw_backtrace_slot
  val raw_backtrace_length : raw_backtrace -> int
  val get_raw_backtrace_slot : raw_backtrace -> int -> raw_backtrace_slot
  val convert_raw_backtrace_slot : raw_backtrace_slot -> backtrace_slot
  val get_raw_backtrace_next_slot : raw_backtrace_slot -> raw_backtrace_slot option
  val exn_slot_id : exn -> int
  val exn_slot_name : exn -> string
  %lacks type location
  %lacks field filename line_number start_char end_char
  %lacks module Slot
end

module Printf : sig
  val fprintf : out_channel -> ('a, out_channel, unit) format -> 'a
  val printf : ('a, out_channel, unit) format -> 'a
  val eprintf : ('a, out_channel, unit) format -> 'a
  val sprintf : ('a, unit, string) format -> 'a
  val bprintf : Buffer.t -> ('a, Buffer.t, unit) format -> 'a
  val ifprintf : 'b -> ('a, 'b, 'c, unit) format4 -> 'a
  val ibprintf : Buffer.t -> ('a, Buffer.t, unit) format -> 'a
  val kfprintf : (out_channel -> 'd) -> out_channel -> ('a, out_channel, unit, 'd) format4 -> 'a
  val ikfprintf : ('b -> 'd) -> 'b -> ('a, 'b, 'c, 'd) format4 -> 'a
  val ksprintf : (string -> 'd) -> ('a, unit, string, 'd) format4 -> 'a
  val kbprintf : (Buffer.t -> 'd) -> Buffer.t -> ('a, Buffer.t, unit, 'd) format4 -> 'a
  val ikbprintf : (Buffer.t -> 'd) -> Buffer.t -> ('a, Buffer.t, unit, 'd) format4 -> 'a
  val kprintf : (string -> 'b) -> ('a, unit, string, 'b) format4 -> 'a
end

module Format : sig
  type formatter
  val pp_open_box : formatter -> int -> unit
  val open_box : int -> unit
  val pp_close_box : formatter -> unit -> unit
  val close_box : unit -> unit
  val pp_open_hbox : formatter -> unit -> unit
  val open_hbox : unit -> unit
  val pp_open_vbox : formatter -> int -> unit
  val open_vbox : int -> unit
  val pp_open_hvbox : formatter -> int -> unit
  val open_hvbox : int -> unit
  val pp_open_hovbox : formatter -> int -> unit
  val open_hovbox : int -> unit
  val pp_print_string : formatter -> string -> unit
  val print_string : string -> unit
  val pp_print_bytes : formatter -> bytes -> unit
  val print_bytes : bytes -> unit
  val pp_print_as : formatter -> int -> string -> unit
  val print_as : int -> string -> unit
  val pp_print_int : formatter -> int -> unit
  val print_int : int -> unit
  val pp_print_float : formatter -> float -> unit
  val print_float : float -> unit
  val pp_print_char : formatter -> char -> unit
  val print_char : char -> unit
  val pp_print_bool : formatter -> bool -> unit
  val print_bool : bool -> unit
  val pp_print_space : formatter -> unit -> unit
  val print_space : unit -> unit
  val pp_print_cut : formatter -> unit -> unit
  val print_cut : unit -> unit
  val pp_print_break : formatter -> int -> int -> unit
  val print_break : int -> int -> unit
  val pp_force_newline : formatter -> unit -> unit
  val force_newline : unit -> unit
  val pp_print_if_newline : formatter -> unit -> unit
  val print_if_newline : unit -> unit
  val pp_print_flush : formatter -> unit -> unit
  val print_flush : unit -> unit
  val pp_print_newline : formatter -> unit -> unit
  val print_newline : unit -> unit
  val pp_set_margin : formatter -> int -> unit
  val set_margin : int -> unit
  val pp_get_margin : formatter -> unit -> int
  val get_margin : unit -> int
  val pp_set_max_indent : formatter -> int -> unit
  val set_max_indent : int -> unit
  val pp_get_max_indent : formatter -> unit -> int
  val get_max_indent : unit -> int
  val pp_set_max_boxes : formatter -> int -> unit
  val set_max_boxes : int -> unit
  val pp_get_max_boxes : formatter -> unit -> int
  val get_max_boxes : unit -> int
  val pp_over_max_boxes : formatter -> unit -> bool
  val over_max_boxes : unit -> bool
  val pp_open_tbox : formatter -> unit -> unit
  val open_tbox : unit -> unit
  val pp_close_tbox : formatter -> unit -> unit
  val close_tbox : unit -> unit
  val pp_set_tab : formatter -> unit -> unit
  val set_tab : unit -> unit
  val pp_print_tab : formatter -> unit -> unit
  val print_tab : unit -> unit
  val pp_print_tbreak : formatter -> int -> int -> unit
  val print_tbreak : int -> int -> unit
  val pp_set_ellipsis_text : formatter -> string -> unit
  val set_ellipsis_text : string -> unit
  val pp_get_ellipsis_text : formatter -> unit -> string
  val get_ellipsis_text : unit -> string
  type stag
  type tag = string
  val pp_open_stag : formatter -> stag -> unit
  val open_stag : stag -> unit
  val pp_close_stag : formatter -> unit -> unit
  val close_stag : unit -> unit
  val pp_set_tags : formatter -> bool -> unit
  val set_tags : bool -> unit
  val pp_set_print_tags : formatter -> bool -> unit
  val set_print_tags : bool -> unit
  val pp_set_mark_tags : formatter -> bool -> unit
  val set_mark_tags : bool -> unit
  val pp_get_print_tags : formatter -> unit -> bool
  val get_print_tags : unit -> bool
  val pp_get_mark_tags : formatter -> unit -> bool
  val get_mark_tags : unit -> bool
  val pp_set_formatter_out_channel : formatter -> out_channel -> unit
  val set_formatter_out_channel : out_channel -> unit
  val pp_set_formatter_output_functions : formatter -> (string -> int -> int -> unit) -> (unit -> unit) -> unit
  val set_formatter_output_functions : (string -> int -> int -> unit) -> (unit -> unit) -> unit
  val pp_get_formatter_output_functions : formatter -> unit -> (string -> int -> int -> unit) * (unit -> unit)
  val get_formatter_output_functions : unit -> (string -> int -> int -> unit) * (unit -> unit)
  val formatter_of_out_channel : out_channel -> formatter
  val std_formatter : formatter
  val err_formatter : formatter
  val formatter_of_buffer : Buffer.t -> formatter
  val stdbuf : Buffer.t
  val str_formatter : formatter
  val flush_str_formatter : unit -> string
  val make_formatter : (string -> int -> int -> unit) -> (unit -> unit) -> formatter
  type symbolic_output_item = Output_flush | Output_newline | Output_string of string |
    Output_spaces of int | Output_indent of int
  type symbolic_output_buffer
  val make_symbolic_output_buffer : unit -> symbolic_output_buffer
  val clear_symbolic_output_buffer : symbolic_output_buffer -> unit
  val get_symbolic_output_buffer : symbolic_output_buffer -> symbolic_output_item list
  val flush_symbolic_output_buffer : symbolic_output_buffer -> symbolic_output_item list
  val add_symbolic_output_item : symbolic_output_buffer -> symbolic_output_item -> unit
  val formatter_of_symbolic_output_buffer : symbolic_output_buffer -> formatter
  val pp_print_text : formatter -> string -> unit
  val fprintf : formatter -> ('a, formatter, unit) format -> 'a
  val printf : ('a, formatter, unit) format -> 'a
  val eprintf : ('a, formatter, unit) format -> 'a
  val sprintf : ('a, unit, string) format -> 'a
  val asprintf : ('a, formatter, unit, string) format4 -> 'a
  val dprintf : ('a, formatter, unit, formatter -> unit) format4 -> 'a
  val ifprintf : formatter -> ('a, formatter, unit) format -> 'a
  val kfprintf : (formatter -> 'a) -> formatter -> ('b, formatter, unit, 'a) format4 -> 'b
  val kdprintf : ((formatter -> unit) -> 'a) -> ('b, formatter, unit, 'a) format4 -> 'b
  val ikfprintf : (formatter -> 'a) -> formatter -> ('b, formatter, unit, 'a) format4 -> 'b
  val ksprintf : (string -> 'a) -> ('b, unit, string, 'a) format4 -> 'b
  val kasprintf : (string -> 'a) -> ('b, formatter, unit, 'a) format4 -> 'b
  val bprintf : Buffer.t -> ('a, formatter, unit) format -> 'a
  val kprintf : (string -> 'a) -> ('b, unit, string, 'a) format4 -> 'b
  val get_all_formatter_output_functions : unit -> (string -> int -> int -> unit) * (unit -> unit) * (unit -> unit) * (int -> unit)
  val pp_get_all_formatter_output_functions : formatter -> unit -> (string -> int -> int -> unit) * (unit -> unit) * (unit -> unit) * (int -> unit)
  val pp_open_tag : formatter -> tag -> unit
  val open_tag : tag -> unit
  val pp_close_tag : formatter -> unit -> unit
  val close_tag : unit -> unit
  %lacks val pp_print_custom_break check_geometry pp_set_geometry set_geometry
  %lacks val pp_safe_set_geometry safe_set_geometry pp_update_geometry update_geometry
  %lacks val pp_get_geometry get_geometry pp_set_formatter_out_functions
  %lacks val set_formatter_out_functions pp_get_formatter_out_functions
  %lacks val get_formatter_out_functions pp_set_formatter_stag_functions
  %lacks val set_formatter_stag_functions pp_get_formatter_stag_functions
  %lacks val get_formatter_stag_functions formatter_of_out_functions pp_print_list
  %lacks val pp_print_seq pp_print_option pp_print_result pp_print_either
  %lacks val set_all_formatter_output_functions pp_set_all_formatter_output_functions
  %lacks val pp_set_formatter_tag_functions set_formatter_tag_functions
  %lacks val pp_get_formatter_tag_functions get_formatter_tag_functions
  %lacks type geometry formatter_out_functions formatter_stag_functions
  %lacks type formatter_tag_functions
  %lacks constructor String_tag
  %lacks field max_indent margin out_string out_flush out_newline out_spaces out_indent
  %lacks field mark_open_stag mark_close_stag print_open_stag print_close_stag mark_open_tag
  %lacks field mark_close_tag print_open_tag print_close_tag
end

end

open Stdlib
