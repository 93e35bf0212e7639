//! Draws compile time against run time, as SVG.

use std::fmt::Write;

const WIDTH: f64 = 640.0;
const HEIGHT: f64 = 400.0;
const MARGIN: f64 = 60.0;
const COMPILE_TICKS: [f64; 7] = [0.02, 0.05, 0.1, 0.2, 0.5, 1.0, 2.0];
const RUN_TICKS: [f64; 6] = [0.8, 1.0, 1.5, 2.0, 3.0, 4.0];

/// A compiler, by its ratios to the baseline.
pub struct Point<'a> {
    pub label: &'a str,
    pub compile: f64,
    pub run: f64,
}

/// Both axes are logarithmic, and better is towards the lower left.
pub fn draw(points: &[Point], baseline: &str) -> Result<String, std::fmt::Error> {
    let share = |ticks: &[f64], ratio: f64| {
        ((ratio / ticks[0]).ln() / (ticks[ticks.len() - 1] / ticks[0]).ln()).clamp(0.0, 1.0)
    };
    let x = |ratio| MARGIN + share(&COMPILE_TICKS, ratio) * (WIDTH - 2.0 * MARGIN);
    let y = |ratio| HEIGHT - MARGIN - share(&RUN_TICKS, ratio) * (HEIGHT - 1.5 * MARGIN);
    let (left, right, top, bottom) = (x(0.0), x(f64::MAX), y(f64::MAX), y(0.0));
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 {WIDTH} {HEIGHT}' font-family='sans-serif' font-size='13' text-anchor='middle'>\n"
    );
    writeln!(svg, "<rect width='100%' height='100%' fill='white'/>")?;
    for (tick, x) in COMPILE_TICKS.map(|tick| (tick, x(tick))) {
        writeln!(
            svg,
            "<path d='M{x:.0} {top}V{bottom}' stroke='#ddd'/><text x='{x:.0}' y='{}'>{tick}</text>",
            bottom + 18.0
        )?;
    }
    for (tick, y) in RUN_TICKS.map(|tick| (tick, y(tick))) {
        writeln!(
            svg,
            "<path d='M{left} {y:.0}H{right}' stroke='#ddd'/><text x='{}' y='{:.0}'>{tick}</text>",
            left - 16.0,
            y + 4.0
        )?;
    }
    writeln!(
        svg,
        "<text x='{}' y='{}'>compile CPU time, relative to {}</text>",
        WIDTH / 2.0,
        HEIGHT - 16.0,
        escaped(baseline)
    )?;
    writeln!(svg, "<text transform='translate(18 {}) rotate(-90)'>run time</text>", (top + bottom) / 2.0)?;
    for (number, point) in points.iter().enumerate() {
        let (x, y, colour) =
            (x(point.compile), y(point.run), if point.label.starts_with("xgcc") { "#c22" } else { "#246" });
        // Neighbours in the list are often neighbours in the plot.
        let label_y = if number % 2 == 0 { y - 10.0 } else { y + 20.0 };
        writeln!(
            svg,
            "<circle cx='{x:.0}' cy='{y:.0}' r='5' fill='{colour}'/><text x='{x:.0}' y='{label_y:.0}'>{}</text>",
            escaped(point.label)
        )?;
    }
    Ok(svg + "</svg>\n")
}

fn escaped(text: &str) -> String {
    text.replace('&', "&amp;").replace('<', "&lt;")
}
