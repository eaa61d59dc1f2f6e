//! Pictures of problems, conflicts and orders, as DOT or as SVG, for the `solve` command and the
//! Python package. Its items are not stable.

mod constraints;
mod hasse;
mod layout;
mod svg;

use std::collections::HashMap;

use hmx::{Features, Term, Terms, printable};
use petgraph::dot::{Config, Dot};
use petgraph::graph::{DiGraph, NodeIndex};

pub use constraints::{draw_conflict, draw_problem};
pub use hasse::draw_order;

/// How a picture is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    /// Laid out here.
    Svg,
    /// For Graphviz to lay out.
    Dot,
}

/// Labels are cut off after this many characters.
const LONGEST_LABEL: usize = 56;

/// The same for a line of the caption, which has room for a message with two long types.
const LONGEST_CAPTION: usize = 600;

const MARKED: &str = "#cc2222";
const PLAIN: &str = "#444444";
const FAINT: &str = "#aaaaaa";

#[derive(Debug)]
struct Node {
    label: String,
    is_unknown: bool,
    marked: bool,
}

/// An arrow from a subtype to a supertype, or from a variable to a type that holds it.
#[derive(Debug)]
struct Edge {
    label: String,
    marked: bool,
    is_part: bool,
    /// False for a part, and for an equation.
    has_head: bool,
}

impl Node {
    fn colours(&self) -> (&'static str, &'static str) {
        match (self.marked, self.is_unknown) {
            (true, _) => (MARKED, "#fde8e8"),
            (_, true) => (PLAIN, "#ffffff"),
            _ => (PLAIN, "#e8eef8"),
        }
    }
}

impl Edge {
    fn colour(&self) -> &'static str {
        match (self.marked, self.is_part) {
            (_, true) => FAINT,
            (true, _) => MARKED,
            _ => PLAIN,
        }
    }
}

/// A graph of terms. Subtypes are drawn below their supertypes.
#[derive(Debug)]
pub struct Picture {
    graph: DiGraph<Node, Edge>,
    /// A constant may have a second node, for where it is an upper bound.
    nodes: HashMap<(Term, bool), NodeIndex>,
    /// Lines of text above the graph.
    caption: Vec<String>,
}

fn label(text: &str) -> String {
    shortened(text, LONGEST_LABEL)
}

fn shortened(text: &str, longest: usize) -> String {
    let text = printable(text);
    match text.char_indices().nth(longest) {
        Some((end, _)) => format!("{}...", &text[..end]),
        None => text.into(),
    }
}

/// Graphviz reads backslashes and entities in a quoted string.
fn quoted(text: &str) -> String {
    format!(
        "\"{}\"",
        text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;").replace('\n', "\\n")
    )
}

impl Picture {
    fn new(caption: Vec<String>) -> Self {
        Picture {
            graph: DiGraph::new(),
            nodes: HashMap::new(),
            caption: caption.iter().map(|line| shortened(line, LONGEST_CAPTION)).collect(),
        }
    }

    fn node(&mut self, terms: &Terms, term: Term, marked: bool) -> NodeIndex {
        self.node_on_side(terms, term, false, marked)
    }

    fn node_on_side(&mut self, terms: &Terms, term: Term, upper: bool, marked: bool) -> NodeIndex {
        let is_constant = !terms.features(term).intersects(Features::EXISTS | Features::FORALL);
        let node = *self.nodes.entry((term, upper && is_constant)).or_insert_with(|| {
            self.graph.add_node(Node {
                label: label(&terms.show(term)),
                is_unknown: terms.is_unknown(term),
                marked,
            })
        });
        self.graph[node].marked |= marked;
        node
    }

    fn dot(&self) -> String {
        let edge = |_, edge: petgraph::graph::EdgeReference<'_, Edge>| {
            let edge = edge.weight();
            let mut style = String::new();
            if edge.is_part {
                style.push_str(", style = dotted");
            }
            if !edge.has_head {
                style.push_str(", arrowhead = none");
            }
            if edge.marked {
                style.push_str(", penwidth = 2");
            }
            format!(
                "label = {}, color = \"{1}\", fontcolor = \"{1}\"{style} ",
                quoted(&edge.label),
                edge.colour()
            )
        };
        let node = |_, (_, node): (NodeIndex, &Node)| {
            let (shape, (line, fill)) =
                (if node.is_unknown { "ellipse" } else { "box" }, node.colours());
            format!(
                "label = {}, shape = {shape}, style = filled, color = \"{line}\", fillcolor = \"{fill}\" ",
                quoted(&node.label)
            )
        };
        let body = Dot::with_attr_getters(
            &self.graph,
            &[Config::GraphContentOnly, Config::NodeNoLabel, Config::EdgeNoLabel],
            &edge,
            &node,
        );
        format!(
            "digraph {{\n    rankdir = BT\n    labelloc = b\n    label = {}\n{body:?}}}\n",
            quoted(&self.caption.join("\n"))
        )
    }

    /// The picture as text.
    pub fn render(&self, format: Format) -> String {
        match format {
            Format::Svg => svg::render(self),
            Format::Dot => self.dot(),
        }
    }
}
