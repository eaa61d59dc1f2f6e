//! What is printed about a program must hold when it is written back into the program.

use hmx_lang::{Inference, Options, System};

fn infer(system: System, source: &str) -> Inference {
    hmx_lang::infer(source, &Options::new(system)).unwrap()
}

#[test]
fn a_scheme_with_inner_quantifiers_means_the_same_when_assumed() {
    let inner =
        "let w : forall 'g. 'g -> Int = fun q -> let z = if true then a else fun u -> {y = q} in 1";
    for result in ["b.x", "(fun v -> v) b.x", "fst (b.x, a)", "if true then b.x else b.x"] {
        let definition = format!("let f a b = {inner} in {result}");
        let scheme = infer(System::Finite, &definition).bindings.remove(0);
        let clauses = scheme.constraints.join(", ");
        for (argument, fits) in [("{x = 1}", false), ("{x = true}", true)] {
            for declaration in [
                definition.clone(),
                format!("val f : {}", scheme.display),
                format!("val f : {} where {clauses}", scheme.ty),
            ] {
                let program = format!("{declaration}\nlet r = not (f (fun u -> {{}}) {argument})");
                assert_eq!(infer(System::Finite, &program).errors.is_empty(), fits, "{program}");
            }
        }
    }
}

#[test]
fn the_caller_chooses_the_arrow_of_a_parameter() {
    let program = "let rec f g = f (fun x -> 1)";
    assert_eq!(
        infer(System::Strictness, program).bindings[0].arrows.clone().unwrap(),
        ["'b1", "1"]
    );
    let mut options = Options::new(System::Strictness);
    options.assumptions.push((1, false));
    let assumed = hmx_lang::infer(program, &options).unwrap();
    assert_eq!(assumed.bindings[0].arrows.clone().unwrap(), ["0", "1"]);
}

#[test]
fn type_arguments_are_proposed_only_if_they_check() {
    let help = |rest: &str| {
        let program = format!("val pick : forall 'a. 'a -> 'a -> 'a\n{rest}");
        infer(System::Local, &program).errors[0].help.clone().unwrap()
    };
    assert!(help("let n = pick(1)(2)").contains("pick[Int]"));
    assert!(help("let n = pick(1)(true)").contains("pick[Top]"));
    assert!(help("let p = pick(1)\nlet n = p(true)").contains("pick[Top]"));
    assert!(help("let n = pick({x = 1; y = 1})({x = 2}).x").contains("pick[TYPE]"));
}

#[test]
fn an_escape_names_no_variable_but_the_programs_own() {
    let program = "let f a = let w : forall 'g. 'g -> Int = fun q -> a q in w";
    let message = infer(System::Finite, program).errors.remove(0).message;
    assert!(
        message.starts_with("'g would escape its scope") && !message.contains("into"),
        "{message}"
    );
}
