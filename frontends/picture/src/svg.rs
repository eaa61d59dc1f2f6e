//! SVG without Graphviz.

use std::fmt::Write;

use super::layout::{NODE_HEIGHT, Point, Route, lay_out};
use super::{Edge, FAINT, MARKED, Node, PLAIN, Picture};

const FONT_SIZE: f64 = 13.0;
/// The width of a character of a monospaced font of that size.
const ADVANCE: f64 = 7.9;
/// From the middle of a line of text down to its baseline.
const BASELINE: f64 = 4.5;
const LINE_HEIGHT: f64 = 20.0;
const MARGIN: f64 = 14.0;

fn width(text: &str) -> f64 {
    // East Asian characters take two cells.
    text.chars().map(|c| if c >= '\u{2e80}' { 2.0 * ADVANCE } else { ADVANCE }).sum()
}

fn node_width(node: &Node) -> f64 {
    width(&node.label) + if node.is_unknown { 30.0 } else { 18.0 }
}

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    // XML has no way to write these two.
    text.replace(['\u{fffe}', '\u{ffff}'], "\u{fffd}")
}

pub(super) fn render(picture: &Picture) -> String {
    let graph = &picture.graph;
    let layout = lay_out(&graph.map(|_, node| node_width(node), |_, edge| width(&edge.label)));
    let heading = LINE_HEIGHT * picture.caption.len() as f64 + MARGIN / 2.0;
    let widest = picture.caption.iter().map(|line| width(line)).fold(layout.size.x, f64::max);
    let (full_width, full_height) = (widest + 2.0 * MARGIN, layout.size.y + heading + 2.0 * MARGIN);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{full_width:.0}\" height=\"{full_height:.0}\" viewBox=\"0 0 {full_width:.0} {full_height:.0}\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\">\n<defs>\n"
    );
    for colour in [MARKED, PLAIN, FAINT] {
        let attributes = "viewBox=\"0 0 10 8\" refX=\"10\" refY=\"4\" markerWidth=\"10\" markerHeight=\"8\" markerUnits=\"userSpaceOnUse\" orient=\"auto\"";
        _ = writeln!(
            svg,
            "<marker id=\"head{}\" {attributes}><path d=\"M0 0L10 4L0 8z\" fill=\"{colour}\"/></marker>",
            &colour[1..]
        );
    }
    svg.push_str("</defs>\n<rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n");
    for (number, line) in picture.caption.iter().enumerate() {
        let y = MARGIN + FONT_SIZE + LINE_HEIGHT * number as f64;
        _ = writeln!(svg, "<text x=\"{MARGIN}\" y=\"{y}\">{}</text>", escaped(line));
    }
    let (x, y) = ((full_width - layout.size.x) / 2.0, MARGIN + heading);
    _ = writeln!(svg, "<g transform=\"translate({x:.1} {y:.1})\">");
    for (edge, route) in graph.edge_weights().zip(&layout.routes) {
        draw_edge(&mut svg, edge, route);
    }
    for (node, &centre) in graph.node_weights().zip(&layout.centres) {
        draw_node(&mut svg, node, centre);
    }
    // Labels come last, so that no line crosses one out.
    for (edge, route) in graph.edge_weights().zip(&layout.routes) {
        draw_label(&mut svg, &edge.label, route.label);
    }
    svg + "</g>\n</svg>\n"
}

fn draw_node(svg: &mut String, node: &Node, Point { x, y }: Point) {
    let (width, (line, fill)) = (node_width(node), node.colours());
    let (rx, ry) = (width / 2.0, NODE_HEIGHT / 2.0);
    let shape = if node.is_unknown {
        format!("ellipse cx=\"{x:.1}\" cy=\"{y:.1}\" rx=\"{rx:.1}\" ry=\"{ry}\"")
    } else {
        let (x, y) = (x - rx, y - ry);
        format!(
            "rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{NODE_HEIGHT}\" rx=\"3\""
        )
    };
    _ = writeln!(svg, "<{shape} fill=\"{fill}\" stroke=\"{line}\"/>");
    let (y, text) = (y + BASELINE, escaped(&node.label));
    _ = writeln!(svg, "<text x=\"{x:.1}\" y=\"{y:.1}\" text-anchor=\"middle\">{text}</text>");
}

fn draw_edge(svg: &mut String, edge: &Edge, route: &Route) {
    svg.push_str("<path d=\"");
    for (at, Point { x, y }) in route.curves.iter().enumerate() {
        let command = match at {
            0 => 'M',
            1 => 'C',
            _ => ' ',
        };
        _ = write!(svg, "{command}{x:.1} {y:.1}");
    }
    let (colour, thickness) = (edge.colour(), if edge.marked { 2 } else { 1 });
    _ = write!(svg, "\" fill=\"none\" stroke=\"{colour}\" stroke-width=\"{thickness}\"");
    if edge.has_head {
        _ = write!(svg, " marker-end=\"url(#head{})\"", &colour[1..]);
    }
    if edge.is_part {
        svg.push_str(" stroke-dasharray=\"2 3\"");
    }
    svg.push_str("/>\n");
}

fn draw_label(svg: &mut String, label: &str, Point { x, y }: Point) {
    if !label.is_empty() {
        let halo = "stroke=\"white\" stroke-width=\"4\" paint-order=\"stroke\"";
        let (y, text) = (y + BASELINE, escaped(label));
        _ = writeln!(svg, "<text x=\"{x:.1}\" y=\"{y:.1}\" {halo}>{text}</text>");
    }
}
