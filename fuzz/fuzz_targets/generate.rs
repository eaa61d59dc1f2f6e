//! Few texts are problems or programs, so the fuzzer's bytes are also read as choices in a grammar.

/// The choices still to make. Once they have run out, each is the first alternative.
struct Choices<'a>(std::slice::Iter<'a, u8>);

/// The alternatives for one placeholder. The first has no placeholder, so that expansion ends.
type Rule = (char, &'static [&'static str]);

/// Expansion this deep takes the first alternative.
const DEEPEST: usize = 7;

const PROBLEM: &[Rule] = &[
    ('?', &["false", "true"]),
    (
        '~',
        &[
            "",
            r#""inherits": ["Cell['t] <: Seq['t]", "Int <: Cmp[Int]"], "#,
            r#""inherits": ["Cell['t] <: Seq[Seq['t]]", "Seq['t] <: Bool", "Nat <: Cmp[Cmp[Nat]]"], "#,
            r#""inherits": ["Cell['a] <: Seq[@]", "Int <: Cmp[@]"], "#,
        ],
    ),
    (
        '^',
        &[
            "",
            r#""prefer": "greatest", "#,
            r#""arrow": "invariant", "#,
            r#""prefix": ["exists 'a", "forall 'b <: Cmp['b]", "exists *"], "#,
            r#""prefix": ["exists 'a", "forall 'b <: {x: 'a, y: 'b}", "forall 'c", "exists *"], "#,
        ],
    ),
    (
        '%',
        &[
            r#""'a <: 'a""#,
            r#""@ <: @""#,
            r#""'a <: @", "@ <: 'b", %"#,
            r#""@ <: 'a", "@ <: 'a", %"#,
            r#""'c <: @", %, %"#,
            r#""@ = @", %"#,
            r#""joinable(@, @)", %"#,
            r#"{"any": ["@ <: 'c", "'c <: @"]}, %"#,
        ],
    ),
    (
        '@',
        &[
            "'a",
            "'b",
            "'c",
            "'d",
            "'a",
            "'b",
            "Int",
            "Nat",
            "Bool",
            "WWWWWWWWWWWWWWWWWWWWWWW",
            "{}",
            "[]",
            "(@ -> @)",
            "((@, @) -> @)",
            "{x: @}",
            "{x: @, y: @}",
            "[x: @]",
            "[x: @, y: @]",
            "(@ * @)",
            "Seq[@]",
            "Cell[@]",
            "Cmp[@]",
            "(rec 'd. {x: @, y: 'd})",
            "(rec 'c. [x: 'c] -> @)",
            "('a | @)",
            "Top",
            "Bot",
        ],
    ),
];

/// Problems with aliases, and some with sets or traits.
const DECLARED: &[Rule] = &[
    (
        '!',
        &[
            r#""constraints": [%, %]"#,
            r#""recursive": true, "constraints": [%, %]"#,
            r#""sets": true, "interfaces": ["Seq"], "final": ["Nat"], "constraints": [%, "^ <: ^"]"#,
            r#""sets": true, "inherits": ["Cell['t] <: {x: ^}"], "constraints": ["^ <: ^", "^ = ^"]"#,
            r#""traits": ["Eq('a)"], "instances": ["Eq(Int)", "Eq(@) if Eq('a)"], "constraints": [%, "Eq(@)"]"#,
        ],
    ),
    ('%', &[r#""'a <: 'a""#, r#""@ <: @""#, r#""@ <: 'a", %"#, r#""'b = @", %"#]),
    (
        '@',
        &[
            "Int",
            "Nat",
            "'a",
            "'b",
            "'t",
            "One",
            "Two[@]",
            "Seq[@]",
            "(@ * @)",
            "(@ | @)",
            "{x: @}",
            "(@ -> @)",
            "(rec 'b. {y: @})",
        ],
    ),
    ('^', &["Int", "@", "?", "~^", "{x?: ^}", "Cell[^..^]", "(^ & ^)", "(^ | ^)", "Two[^]"]),
];

const SETS: &[Rule] = &[
    (
        '^',
        &[
            "",
            r#""prefer": "greatest", "#,
            r#""prefix": ["forall 'c <: Seq['c] | Int", "exists *"], "#,
            r#""prefix": ["exists 'a", "forall 'c", "exists *"], "#,
        ],
    ),
    ('#', &["Int", "'t", "Seq['t] | None", "Cell['t]", "Seq[Seq['t]]", "Tree['t]", "~'t"]),
    (
        '%',
        &[
            r#""'a <: 'a""#,
            r#""@ <: @""#,
            r#""'a <: @", "@ <: 'b", %"#,
            r#""@ <: 'a", %"#,
            r#""@ = @", %"#,
            r#""meetable(@, @)", %"#,
            r#"{"any": ["@ <: 'a", "'a <: @"]}, %"#,
        ],
    ),
    (
        '@',
        &[
            "'a",
            "'b",
            "'c",
            "'a",
            "Int",
            "Nat",
            "None",
            "Bool",
            "Top",
            "Bot",
            "?",
            "{}",
            "~@",
            "(@ | @)",
            "(@ & @)",
            "(@ & ~@)",
            "(@ * @)",
            "(@ -> @)",
            "((@, @) -> @)",
            "{x: @}",
            "{x?: @, y: @}",
            "[x: @, y: @]",
            "Seq[@]",
            "Cell[@]",
            "Cell[@..@]",
            "Tree[@]",
            "(rec 'r. @ | @ * 'r)",
            "(rec 'r. ~{x: 'r} & @)",
        ],
    ),
];

const PROGRAM: &[Rule] = &[
    (
        '~',
        &[
            "",
            "type Seq[+'a] type Cmp[-'a] type Cell['a] <: Seq['a] base Int <: Cmp[Int]\nval g : Seq['a] -> Cell['a]",
            "type Cmp[-'a] base Int <: Cmp[Int]\nlet g : forall 'a <: Cmp['a]. 'a -> ^ = fun x -> @",
            "type T['a] = ^\nval g : T[^]",
        ],
    ),
    ('%', &["", "let f x = @\n%", "let rec g x = @\n%", "let y = @\n%", "let f : ^ = @\n%"]),
    (
        '@',
        &[
            "x",
            "y",
            "f",
            "g",
            "x",
            "1",
            "true",
            "succ",
            "(fun x -> @)",
            "(fun y -> @)",
            "(@ @)",
            "(x @)",
            "(if true then @ else @)",
            "{a = @; b = @}",
            "(@).a",
            "(@, @)",
            "(#a @)",
            "(#b @)",
            "(fun #a x -> @ | #b y -> @)",
            "(let f y = @ in @)",
            "(let rec y = @ in @)",
            "(@ : ^)",
        ],
    ),
    ('^', &["'a", "Int", "(^ -> ^)", "{a: ^}", "[a: ^, b: ^]", "(rec 'a. ^ -> ^)", "Top", "Bot"]),
];

impl Choices<'_> {
    fn expand(&mut self, grammar: &[Rule], form: &str, depth: usize, text: &mut String) {
        for sign in form.chars() {
            match grammar.iter().find(|rule| rule.0 == sign) {
                None => text.push(sign),
                Some((_, alternatives)) => {
                    let choice =
                        self.0.next().filter(|_| depth < DEEPEST).map_or(0, |&it| usize::from(it));
                    self.expand(
                        grammar,
                        alternatives[choice % alternatives.len()],
                        depth + 1,
                        text,
                    );
                }
            }
        }
    }
}

fn expand(grammar: &[Rule], form: &str, bytes: &[u8]) -> String {
    let mut text = String::new();
    Choices(bytes.iter()).expand(grammar, form, 0, &mut text);
    text
}

/// A problem that is likely to be valid.
pub fn problem(bytes: &[u8]) -> String {
    let form = r#"{"top": ?, "bot": ?, "recursive": ?, ~ ^
        "order": {"Nat": ["Int"], "Bool": [], "WWWWWWWWWWWWWWWWWWWWWWW": ["Int", "Bool"]},
        "constructors": {"Seq": ["+"], "Cell": ["="], "Cmp": ["-"]}, "constraints": [%, %, %]}"#;
    expand(PROBLEM, form, bytes)
}

/// A problem with the declarations that [`problem`] lacks.
pub fn declared_problem(bytes: &[u8]) -> String {
    let form = r#"{"constructors": {"Seq": ["+"], "Cell": ["="]},
        "aliases": ["One = @", "Two['t] = @"], !}"#;
    expand(DECLARED, form, bytes)
}

/// A problem with sets that is likely to be valid.
pub fn sets(bytes: &[u8]) -> String {
    let form = r#"{"sets": true, ^
        "order": {"Nat": ["Int"], "None": [], "True": ["Nat"], "False": ["Nat"]},
        "constructors": {"Seq": ["+"], "Cell": ["="]}, "interfaces": ["Seq"], "final": ["None"],
        "aliases": ["Bool = True | False", "Tree['t] = 't | Seq[Tree['t]]"],
        "inherits": ["Cell['t] <: Seq['t]", "Cell['t] <: {x: #, y: # -> #}"],
        "constraints": [%, %, %]}"#;
    expand(SETS, form, bytes)
}

/// An ML program that is likely to parse.
pub fn program(bytes: &[u8]) -> String {
    expand(PROGRAM, "let x = 1 let y = {} let f x = x let g = f\n~\n% % %", bytes)
}
