//! The commands on `Bot`, variants, recursive types and classes.

use crate::solve;

const CLASSES: &str = r#"{"bot": true, "order": {"Text": [], "Bool": []},
    "constructors": {"List": ["+"], "Stack": ["="]},
    "inherits": ["Stack['t] <: List['t]", "Text <: List[Bool]"], "constraints": []}"#;

#[test]
fn order_shows_the_hierarchy() {
    let description = solve(&["order", "--json", "-"], CLASSES).json();
    assert_eq!(description["inherits"][0], "Stack['a] <: List['a]");
    assert_eq!((&description["types"], &description["forest"]), (&5.into(), &false.into()));
    let svg = solve(&["order", "--svg", "-"], CLASSES).stdout;
    for text in ["5 types", ">List[+", ">Stack[", ">List[Bool]<", ">Bot<"] {
        assert!(svg.contains(text), "{text} is not in {svg}");
    }
    let above = solve(&["order", "--svg", "-", "Stack[Bool]", "Text"], CLASSES).stdout;
    assert!(above.contains("3 of 5 types"), "{above}");
}

#[test]
fn distances_are_refused_where_they_are_not_defined() {
    let recursive = r#"{"recursive": true, "constraints": []}"#;
    for (problem, ty, cause) in [
        (CLASSES, "{x: Stack[Bool]}", "inherits"),
        (CLASSES, "Text", "inherits"),
        (recursive, "rec 't. {x: 't}", "is recursive"),
    ] {
        let output = solve(&["order", "--json", "-", ty, "{}"], problem);
        assert!(output.exit == 2 && output.stdout.contains(cause), "{}", output.stdout);
    }
    let through_bot = solve(&["order", "--json", "-", "Bool", "[]"], CLASSES).json();
    assert_eq!((&through_bot["up"], &through_bot["down"]), (&3.into(), &2.into()));
}
