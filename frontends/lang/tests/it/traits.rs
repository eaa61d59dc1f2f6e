//! Traits and instances in the ML.

use hmx_lang::{Options, System};

use crate::infer;

const PRELUDE: &str = "base String
type List[+'a]
trait Eq('a)
trait Ord('a) extends Eq('a)
trait Show('a)
trait Read('a)
trait Iterable('c, out 'item)
instance Eq(Int)
instance Ord(Int)
instance Show(Int)
instance Show(Bool)
instance Read(Int)
instance Read(Bool)
instance Eq(List['a]) if Eq('a)
instance Show(List['a]) if Show('a)
instance Iterable(List['a], 'a)
val eq : 'a -> 'a -> Bool where Eq('a)
val less : 'a -> 'a -> Bool where Ord('a)
val show : 'a -> String where Show('a)
val read : String -> 'a where Read('a)
val first : 'c -> 'e where Iterable('c, 'e)
val one : 'a -> List['a]
val s : String
";

#[test]
fn a_scheme_keeps_the_predicates_that_wait_and_can_be_assumed() {
    for (source, expected) in [
        ("let f x = less x x", "forall 'a. 'a -> Bool where Ord('a)"),
        (
            "let f x = if eq (one x) (one x) then less x x else false",
            "forall 'a, 'b, 'c. 'a -> Bool where List['a] <: 'b, 'a <: 'c, Eq('b), Ord('c)",
        ),
        ("let f x = show (one x)", "forall 'a, 'b. 'a -> String where List['a] <: 'b, Show('b)"),
        ("let f = show (one 1)", "String"),
        ("let f = read s", "forall 'a. 'a where Read('a)"),
        ("let f = read s + 1", "Int"),
        ("let f = show (read s : Int)", "String"),
        ("let f = not (first (one true))", "Bool"),
        (
            "let f x = show (first x)",
            "forall 'a, 'b, 'c. 'a -> String where 'b <: 'c, Show('c), Iterable('a, 'b)",
        ),
        ("let f = let g x = show x in (g 1, g true)", "String * String"),
        (
            "let f : 'a -> Bool where Ord('a) = fun x -> eq x x",
            "forall 'a. 'a -> Bool where Ord('a)",
        ),
        ("let f : Int -> String = fun x -> show x", "Int -> String"),
        ("type P = {x: Int}\ninstance Show(P)\nlet f = show {x = 1}", "String"),
        ("let g = succ\ninstance Show(Int -> Int)\nlet f = show g", "String"),
        ("base Nat <: Int\nval zero : Nat\nlet f = show zero", "String"),
    ] {
        let source = format!("{PRELUDE}{source}");
        let inference = infer(&source, System::Finite);
        let last = inference.bindings.last().map(|binding| &binding.display[..]);
        assert_eq!(last, Some(expected), "{}: {:?}", &source[PRELUDE.len()..], inference.errors);
        let again = format!("{source}\nval assumed : {expected}\nlet it = assumed");
        assert_eq!(infer(&again, System::Finite).bindings.last().unwrap().name, "it", "{expected}");
    }
}

#[test]
fn an_error_is_at_the_use_that_needs_the_instance() {
    for (source, place, expected) in [
        (
            "let f = show (one succ)",
            "show",
            "no instance for Show(Int -> Int), needed by Show(List[Int -> Int])",
        ),
        ("let f x = less x x\nlet g = f true", "f", "no instance for Ord(Bool)"),
        ("let f : 'a -> String = fun x -> show x", "show", "no instance for Show('a)"),
        ("let f : 'a -> Bool where Eq('a) = fun x -> less x x", "less", "no instance for Ord('a)"),
        ("let f t = show (read t)", "show", "ambiguous"),
        ("let f : String = show (read s)", "show", "ambiguous"),
        ("let f = let g t = show (read t) in 1", "show", "ambiguous"),
        ("val v : 'a where Shw('a)", "Shw", "unknown trait Shw; did you mean Show?"),
        ("val v : 'a where Show('a, 'a)", "Show('a, 'a)", "the trait Show takes 1 argument, not 2"),
        ("let bad = not 1\nlet f = show bad", "1", "Int flows into Bool"),
    ] {
        let whole = format!("{PRELUDE}{source}");
        let errors = infer(&whole, System::Finite).errors;
        assert_eq!(errors.len(), 1, "{source}: {errors:?}");
        assert_eq!(&whole[errors[0].location.span.clone()], place, "{source}: {errors:?}");
        assert!(errors[0].message.contains(expected), "{source}: {}", errors[0].message);
    }
}

#[test]
fn a_bad_declaration_is_refused_at_its_place() {
    for (source, line, expected) in [
        ("trait A('a)\ntrait A('b)", 2, "the trait A is declared twice"),
        ("base B\ntrait A('a) extends A('a)", 2, "extends itself"),
        ("trait A('a)\ntrait B('a) extends A('b)", 2, "has no parameter 'b"),
        ("trait A('a, 'a)", 1, "appears twice"),
        ("trait Show('a)\ninstance Shw(Int)", 2, "did you mean Show?"),
        ("trait A('a)\ninstance A(Nope)", 2, "Nope"),
        ("trait A('a, out 'b)\ninstance A(Int, Int)\ninstance A(Int, Bool)", 3, "A(Int, "),
        ("trait A(Int)", 1, "a type variable"),
    ] {
        let error = hmx_lang::infer(source, &Options::new(System::Finite)).unwrap_err();
        assert!(error.message().contains(expected), "{source}: {error}");
        assert_eq!(error.location().unwrap().line, line, "{source}: {error}");
    }
    for system in [System::Strictness, System::Local] {
        let error = hmx_lang::infer("trait A('a)", &Options::new(system)).unwrap_err();
        assert!(error.message().starts_with("traits belong to"), "{error}");
    }
}

#[test]
fn no_word_is_reserved() {
    for source in [
        "let trait = 1 let instance = 2 let out = 3 let extends = 4\nlet f = add trait\ninstance + out + extends",
        "let g a b c = a + b + c let instance = 1 let Show = 2\nlet f = g\ninstance Show (3)",
        "let g a b c = a + b + c let trait = 1 let out = 2\nlet f = g\ntrait out (out)",
        "base Nat <: Int trait instance\nval t : trait\nlet f = 1",
        "trait Show('a)\nlet instance = 1\nlet f = add instance instance",
    ] {
        let inference = infer(source, System::Finite);
        assert!(inference.errors.is_empty(), "{source}");
        assert_eq!(inference.bindings.last().unwrap().display, "Int", "{source}");
    }
}
