//! Draws size against speed as SVG: a column for each file, a row for each direction.

use crate::figures::Figures;
use std::fmt::Write;

const PLOT: (f64, f64) = (300.0, 210.0);
/// What a panel has to the left of its plot and above it, and its whole size.
const MARGIN: (f64, f64) = (52.0, 34.0);
const PANEL: (f64, f64) = (372.0, 292.0);
const LINE: f64 = 13.0;
/// A generous width for one character of a label.
const CHARACTER: f64 = 6.8;

/// Left, top, right and bottom.
type Rectangle = [f64; 4];

pub fn draw(results: &[(String, Vec<Figures>)]) -> String {
    let (width, height) = (PANEL.0 * results.len() as f64, PANEL.1 * 2.0);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='11' fill='#333'>\n<rect width='100%' height='100%' fill='#fff'/>\n"
    );
    for (column, (file, rows)) in results.iter().enumerate() {
        let rows: Vec<_> = rows
            .iter()
            .filter(|row| !row.name.contains("piped") && !row.name.contains("-T1"))
            .collect();
        let file = file.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        for (direction, verb) in ["compress", "decompress"].into_iter().enumerate() {
            let (x, y) =
                (column as f64 * PANEL.0 + MARGIN.0, direction as f64 * PANEL.1 + MARGIN.1);
            let panel = panel(&rows, direction).expect("a String takes any text");
            svg += &format!(
                "<g transform='translate({x} {y})'>\n<text y='-14' font-size='13' font-weight='bold'>{file}: {verb}</text>\n{panel}</g>\n"
            );
        }
    }
    svg + "</svg>\n"
}

fn panel(rows: &[&Figures], direction: usize) -> Result<String, std::fmt::Error> {
    let (width, height) = PLOT;
    let logs = || rows.iter().map(|row| row.speeds[direction].log10());
    let (slowest, fastest) =
        (logs().fold(f64::MAX, f64::min) - 0.25, logs().fold(f64::MIN, f64::max) + 0.35);
    let least =
        (rows.iter().map(|row| row.size).fold(100.0, f64::min) / 10.0 - 0.4).floor().max(0.0)
            * 10.0;
    let most = rows.iter().map(|row| row.size).fold(100.0, f64::max) + (100.0 - least) / 14.0;
    let x = |speed: f64| (speed.log10() - slowest) / (fastest - slowest) * width;
    let y = |size: f64| (most - size) / (most - least) * height;

    let mut svg = String::new();
    let speeds = (0..6).flat_map(|power| [1, 3].map(|digit| digit * 10u32.pow(power)));
    for (speed, x) in
        speeds.map(|speed| (speed, x(speed.into()))).filter(|(_, x)| (0.0..=width).contains(x))
    {
        writeln!(
            svg,
            "<path d='M{x:.1} 0V{height}' stroke='#e8e8e8'/><text x='{x:.1}' y='{}' text-anchor='middle'>{speed}</text>",
            height + 14.0
        )?;
    }
    for size in (least as u32..=100).rev().step_by(if least < 50.0 { 20 } else { 10 }) {
        let y = y(size.into());
        writeln!(
            svg,
            "<path d='M0 {y:.1}H{width}' stroke='#e8e8e8'/><text x='-5' y='{:.1}' text-anchor='end'>{size}</text>",
            y + 4.0
        )?;
    }
    writeln!(svg, "<rect width='{width}' height='{height}' fill='none' stroke='#999'/>")?;
    writeln!(
        svg,
        "<text x='{}' y='{}' text-anchor='middle'>MB/s (right is faster)</text>",
        width / 2.0,
        height + 30.0
    )?;
    writeln!(
        svg,
        "<text transform='rotate(-90)' x='{}' y='-34' text-anchor='middle'>size, % (lower is smaller)</text>",
        -height / 2.0
    )?;

    let points: Vec<_> = rows.iter().map(|row| (x(row.speeds[direction]), y(row.size))).collect();
    let mut taken: Vec<Rectangle> =
        points.iter().map(|&(x, y)| [x - 4.0, y - 4.0, x + 4.0, y + 4.0]).collect();
    for (row, (x, y)) in rows.iter().zip(points) {
        let place = place_label(x, y, row.name.len() as f64 * CHARACTER, &taken);
        taken.push(place);
        let style = if row.name.starts_with("huff") {
            "fill='#c2410c' font-weight='bold'"
        } else {
            "fill='#475569'"
        };
        let (middle, base) = (place[0].midpoint(place[2]), place[3] - 3.0);
        writeln!(
            svg,
            "<g {style}><circle cx='{x:.1}' cy='{y:.1}' r='4'/><text x='{middle:.1}' y='{base:.1}' text-anchor='middle'>{}</text></g>",
            row.name
        )?;
    }
    Ok(svg)
}

/// The first place around a point that is inside the plot and covers nothing, or the least.
fn place_label(x: f64, y: f64, width: f64, taken: &[Rectangle]) -> Rectangle {
    let (right, left, centred) = (x + 5.0, x - 5.0 - width, x - width / 2.0);
    let (level, above, below) = (y - LINE / 2.0, y - 5.0 - LINE, y + 5.0);
    let corners = [
        (right, level),
        (left, level),
        (centred, above),
        (centred, below),
        (x, above),
        (x, below),
        (x - width, above),
        (x - width, below),
    ];
    let covered = |a: &Rectangle| {
        let overlap = |b: &Rectangle| {
            (a[2].min(b[2]) - a[0].max(b[0])).max(0.0) * (a[3].min(b[3]) - a[1].max(b[1])).max(0.0)
        };
        let outside = width * LINE - overlap(&[0.0, 0.0, PLOT.0, PLOT.1]);
        (taken.iter().map(overlap).sum::<f64>() + outside).round() as i64
    };
    let places = corners.map(|(left, top)| [left, top, left + width, top + LINE]);
    places.into_iter().min_by_key(covered).unwrap_or(places[0])
}
