//! The main table as a bar chart.

pub(crate) struct Bar {
    pub(crate) label: String,
    pub(crate) ratio: f64,
}

const LEFT: f64 = 210.0;
const TOP: f64 = 44.0;
const ROW: f64 = 24.0;
const SPAN: f64 = 460.0;

pub(crate) fn render(bars: &[Bar]) -> String {
    let longest = bars.iter().map(|bar| bar.ratio).fold(1.0, f64::max);
    let (width, height) = (LEFT + SPAN + 50.0, TOP + ROW * bars.len() as f64 + 8.0);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" font-family=\"sans-serif\" font-size=\"12\">\n\
         <rect width=\"100%\" height=\"100%\" fill=\"white\"/>\n\
         <text x=\"12\" y=\"24\" font-size=\"14\">Time of solve --json, in readings of the same file.</text>\n"
    );
    for (row, bar) in bars.iter().enumerate() {
        let (y, length) = (TOP + ROW * row as f64, |ratio: f64| ratio / longest * SPAN);
        svg += &format!(
            "<rect x=\"{LEFT}\" y=\"{y}\" width=\"{:.1}\" height=\"16\" fill=\"#3465a4\"/>\n",
            length(bar.ratio)
        );
        svg += &format!(
            "<text x=\"{}\" y=\"{}\" text-anchor=\"end\">{}</text>\n",
            LEFT - 8.0,
            y + 12.5,
            bar.label
        );
        svg += &format!(
            "<text x=\"{:.1}\" y=\"{}\">{:.1}×</text>\n",
            LEFT + length(bar.ratio) + 5.0,
            y + 12.5,
            bar.ratio
        );
    }
    svg + "</svg>\n"
}
