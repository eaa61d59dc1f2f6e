//! The quality of blame, and of hints.

use hmx_lang::{Options, System};

use super::{infer, programs};

/// Each program of `mistakes.ml` without its marks, and the text that they enclose.
fn mistakes() -> impl Iterator<Item = (String, std::ops::Range<usize>)> {
    programs(include_str!("mistakes.ml")).map(|marked| {
        let (before, rest) = marked.split_once('«').unwrap();
        let (mistake, after) = rest.split_once('»').unwrap();
        ([before, mistake, after].concat(), before.len()..before.len() + mistake.len())
    })
}

/// Whether a program is well typed with a hole in this place. There is no answer if no hole can
/// be written there, as for a function from one of its parameters on, or for the dot of an index.
fn is_mended(source: &str, place: std::ops::Range<usize>) -> Option<bool> {
    let (before, text, after) =
        (&source[..place.start], &source[place.clone()], &source[place.end..]);
    // An operator is replaced by a new one of the same precedence.
    let holed = if text.chars().all(|c| "+-*/.^@=<>|&:!".contains(c)) {
        format!("let ( {text}% ) _ = raise Exit {before}{text}%{after}")
    } else {
        format!("{before}(raise Exit){after}")
    };
    let inference = hmx_lang::infer(&holed, &Options::new(System::Ocaml)).ok()?;
    // The arguments of a constructor must be written as a tuple, and no operator is like these two.
    (!before.ends_with("Node ") && !matches!(text, "mod" | "||"))
        .then_some(inference.errors.is_empty())
}

#[test]
fn the_mistake_is_among_the_first_suspects() {
    let mut ranks = Vec::new();
    for (source, mistake) in mistakes() {
        let [error] = &infer(&source).errors[..] else { panic!("{source}") };
        let bare = |span: &std::ops::Range<usize>| {
            let is_bracketed = span.start + 1 == mistake.start && span.end == mistake.end + 1;
            if is_bracketed { mistake.clone() } else { span.clone() }
        };
        let rank = error.suspects.iter().position(|each| bare(&each.location.span) == mistake);
        eprintln!("{rank:?}: {source}");
        ranks.push(rank.unwrap_or(usize::MAX));
    }
    let within = |first: usize| ranks.iter().filter(|&&rank| rank < first).count();
    let found = [ranks.len(), within(1), within(3), within(5)];
    assert!(found[0] == 40 && found[1] >= 32 && found[2] >= 38 && found[3] == 40, "{found:?}");
}

#[test]
fn each_suspect_that_is_shown_alone_mends_alone() {
    let piped = "let least all = all |> List.fold_left min 100 all".to_owned();
    let suspects = infer(&piped).errors.remove(0).suspects;
    assert!(suspects.iter().all(|each| &piped[each.location.span.clone()] != "100"));
    let mut tried = 0;
    for source in mistakes().map(|each| each.0).chain([piped]) {
        for suspect in &infer(&source).errors[0].suspects {
            let place = suspect.location.span.clone();
            let text = &source[place.clone()];
            if !suspect.message.contains("must change too")
                && let Some(is_mended) = is_mended(&source, place)
            {
                assert!(is_mended, "{text} in\n{source}");
                tried += 1;
            }
        }
    }
    assert!(tried > 100, "{tried}");
}

#[test]
fn a_suspect_that_is_not_enough_says_so() {
    let source = "let f x = (x + 1, x + 2, not x, not x, x ^ x)";
    let error = infer(source).errors.remove(0);
    for suspect in &error.suspects {
        let is_whole = source[suspect.location.span.clone()].contains(',');
        assert_eq!(suspect.message.contains("must change too"), !is_whole, "{suspect:?}");
    }
    assert!(error.related.iter().any(|note| note.message.contains("must change")), "{error:?}");
}

#[test]
fn common_slips_get_hints() {
    let rec = Some("if sum is to call itself, define it with `let rec`");
    for (source, hint) in [
        ("let sum n = if n = 0 then 0 else n + sum (n - 1)", rec),
        ("let f l = let sum = function [] -> 0 | x :: r -> x + sum r in sum l", rec),
        ("let other n = sum n and sum n = n", rec),
        ("let sqrtt = sqrtt 1.", Some("did you mean sqrt?")),
        ("let f () = let sum x = x in 1 let g = List.sum", None),
        (
            "let () = print_string \"a\" print_newline ()",
            Some(
                "`print_string` is given too many arguments: did you forget a `;` before `print_newline`?",
            ),
        ),
        ("let a = 1 2", None),
        ("let a = 1. +. 2", Some("did you mean the float `2.`?")),
        ("let a = 1 + read_int", Some("did you forget to give `()` to `read_int`?")),
        (
            "let a = at_exit (print_int 1)",
            Some("did you forget `fun () ->` before `(print_int 1)`?"),
        ),
        ("let a = not read_int", None),
        ("let t = ref [] type k = K let () = t := [K]", Some("declare k before t")),
    ] {
        let help = infer(source).errors.remove(0).help;
        assert_eq!(
            help.filter(|help| hint.is_some() || !help.contains("mean")).as_deref(),
            hint,
            "{source}"
        );
    }
}
