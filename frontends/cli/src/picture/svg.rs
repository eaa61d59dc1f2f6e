//! SVG without Graphviz. The `layout` crate places the nodes and routes the edges, and calls
//! back here to draw them.

use std::fmt::Write;

use layout::core::base::Orientation;
use layout::core::color::Color;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::Point;
use layout::core::style::{LineStyleKind, StyleAttr};
use layout::std_shapes::shapes::{Arrow, Element, LineEndKind, ShapeKind};
use layout::topo::layout::VisualGraph;

use super::{FAINT, MARKED, PLAIN, Picture};

const FONT_SIZE: usize = 13;
/// The width of a character of a monospaced font of that size.
const ADVANCE: f64 = 7.9;
const LINE_HEIGHT: f64 = 20.0;
const MARGIN: f64 = 14.0;

fn width(text: &str) -> f64 {
    // East Asian characters take two cells.
    text.chars().map(|c| if c >= '\u{2e80}' { 2.0 * ADVANCE } else { ADVANCE }).sum()
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

fn look(line: &str, fill: Option<&str>, thickness: usize) -> StyleAttr {
    // The layout takes each character of an edge's label to be a square of the font's size.
    StyleAttr::new(Color::fast(line), thickness, fill.map(Color::fast), 0, ADVANCE.ceil() as usize)
}

/// `#rrggbb`, without the opacity that older viewers cannot read.
fn web(colour: Color) -> String {
    colour.to_web_color().chars().take(7).collect()
}

pub(super) fn render(picture: &Picture) -> String {
    let mut canvas = Canvas::default();
    if picture.graph.node_count() > 0 {
        lay_out(picture).do_it(false, false, false, &mut canvas);
    }
    let [left, top, right, bottom] = canvas.extent.unwrap_or_default();
    let heading = LINE_HEIGHT * picture.caption.len() as f64 + MARGIN / 2.0;
    let full_width =
        picture.caption.iter().map(|line| width(line)).fold(right - left, f64::max) + 2.0 * MARGIN;
    let full_height = bottom - top + heading + 2.0 * MARGIN;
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
        _ = writeln!(
            svg,
            "<text x=\"{MARGIN}\" y=\"{}\">{}</text>",
            MARGIN + FONT_SIZE as f64 + LINE_HEIGHT * number as f64,
            escaped(line)
        );
    }
    let (x, y) = ((full_width - right - left) / 2.0, MARGIN + heading - top);
    svg + &format!(
        "<g transform=\"translate({x:.1} {y:.1})\">\n{}{}</g>\n</svg>\n",
        canvas.shapes, canvas.texts
    )
}

fn lay_out(picture: &Picture) -> VisualGraph {
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    let add = |node: &super::Node| {
        let (line, fill) = node.colours();
        let (shape, padding) = if node.is_unknown {
            (ShapeKind::new_circle(&node.label), 30.0)
        } else {
            (ShapeKind::new_box(&node.label), 18.0)
        };
        let size = Point::new(width(&node.label) + padding, 30.0);
        graph.add_node(Element::create(
            shape,
            look(line, Some(fill), 1),
            Orientation::LeftToRight,
            size,
        ))
    };
    let handles: Vec<_> = picture.graph.node_weights().map(add).collect();
    // The layout puts an arrow's source above its target, so each is drawn backwards.
    for edge in picture.graph.raw_edges() {
        let head = if edge.weight.has_head { LineEndKind::Arrow } else { LineEndKind::None };
        let line = if edge.weight.is_part { LineStyleKind::Dashed } else { LineStyleKind::Normal };
        let look = look(edge.weight.colour(), None, 1 + usize::from(edge.weight.marked));
        let arrow =
            Arrow::new(head, LineEndKind::None, line, &edge.weight.label, &look, &None, &None);
        graph.add_edge(arrow, handles[edge.target().index()], handles[edge.source().index()]);
    }
    graph
}

#[derive(Default)]
struct Canvas {
    shapes: String,
    /// Drawn last, so that no line crosses out a label.
    texts: String,
    /// Left, top, right and bottom.
    extent: Option<[f64; 4]>,
}

impl Canvas {
    fn cover(&mut self, centre: Point, size: Point) {
        let new = [
            centre.x - size.x / 2.0,
            centre.y - size.y / 2.0,
            centre.x + size.x / 2.0,
            centre.y + size.y / 2.0,
        ];
        let old = self.extent.unwrap_or(new);
        self.extent =
            Some([old[0].min(new[0]), old[1].min(new[1]), old[2].max(new[2]), old[3].max(new[3])]);
    }

    fn shape(&mut self, geometry: &str, look: &StyleAttr) {
        let fill = look.fill_color.map_or("none".into(), web);
        _ = writeln!(
            self.shapes,
            "<{geometry} fill=\"{fill}\" stroke=\"{}\" stroke-width=\"{}\"/>",
            web(look.line_color),
            look.line_width
        );
    }
}

impl RenderBackend for Canvas {
    fn draw_rect(
        &mut self,
        corner: Point,
        size: Point,
        look: &StyleAttr,
        _: Option<String>,
        _: Option<ClipHandle>,
    ) {
        self.cover(corner.add(size.scale(0.5)), size);
        self.shape(
            &format!(
                "rect x=\"{:.1}\" y=\"{:.1}\" width=\"{:.1}\" height=\"{:.1}\" rx=\"3\"",
                corner.x, corner.y, size.x, size.y
            ),
            look,
        );
    }

    fn draw_circle(&mut self, centre: Point, size: Point, look: &StyleAttr, _: Option<String>) {
        self.cover(centre, size);
        self.shape(
            &format!(
                "ellipse cx=\"{:.1}\" cy=\"{:.1}\" rx=\"{:.1}\" ry=\"{:.1}\"",
                centre.x,
                centre.y,
                size.x / 2.0,
                size.y / 2.0
            ),
            look,
        );
    }

    fn draw_line(&mut self, from: Point, to: Point, look: &StyleAttr, _: Option<String>) {
        self.shape(
            &format!("path d=\"M{:.1} {:.1}L{:.1} {:.1}\"", from.x, from.y, to.x, to.y),
            look,
        );
    }

    fn draw_text(&mut self, centre: Point, text: &str, _: &StyleAttr) {
        if !text.is_empty() {
            self.cover(centre, Point::new(width(text), LINE_HEIGHT));
            let halo = if text.contains('#') {
                " stroke=\"white\" stroke-width=\"4\" paint-order=\"stroke\""
            } else {
                ""
            };
            _ = writeln!(
                self.texts,
                "<text x=\"{:.1}\" y=\"{:.1}\" text-anchor=\"middle\"{halo}>{}</text>",
                centre.x,
                centre.y + 4.5,
                escaped(text)
            );
        }
    }

    /// `path` is the start and its control point, then a control point and a point for each curve.
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        dashed: bool,
        heads: (bool, bool),
        look: &StyleAttr,
        _: Option<String>,
        text: &str,
    ) {
        let [(start, leaving), rest @ ..] = path else { return };
        let mut points = vec![*start, *leaving];
        for &(control, point) in rest {
            points.extend([control, point, point.add(point.sub(control))]);
            self.cover(point, Point::zero());
        }
        points.pop();
        if heads.0 {
            points.reverse();
        }
        let points: Vec<String> =
            points.iter().map(|point| format!("{:.1} {:.1}", point.x, point.y)).collect();
        let head = if heads.0 || heads.1 {
            format!(" marker-end=\"url(#head{})\"", &web(look.line_color)[1..])
        } else {
            String::new()
        };
        let dashes = if dashed { " stroke-dasharray=\"2 3\"" } else { "" };
        self.shape(
            &format!("path d=\"M{}C{}\"{head}{dashes}", points[0], points[1..].join(" ")),
            look,
        );
        self.draw_text(*start, text, look);
    }

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
