//! Draws the chart as SVG: a panel each for size, compressing and decompressing, and in each a band
//! for every field. Every tool has a line of its own, so that no label can stray to another's dot.

use super::table;
use crate::figures::DIRECTIONS;
use std::fmt::{self, Write};

/// The width of the fields' names, that of a panel's plot, and the gap after it.
const NAMES: f64 = 124.0;
const PLOT: f64 = 236.0;
const GAP: f64 = 22.0;
/// The heights above the first band and below the last.
const TOP: f64 = 62.0;
const BOTTOM: f64 = 44.0;
/// The height of a tool's line, and the room above and below the lines of a band.
const LINE: f64 = 15.0;
const PADDING: f64 = 6.0;
/// A generous width for one character of a label.
const CHARACTER: f64 = 6.6;

pub struct Band {
    pub field: &'static str,
    pub example: String,
    pub tools: Vec<Tool>,
}

pub struct Tool {
    pub name: String,
    pub size: f64,
    /// `None` for a tool that was not timed.
    pub speeds: Option<[f64; 2]>,
}

struct Panel {
    title: String,
    scale: &'static str,
    /// The marks of the axis, from one end to the other.
    ticks: Vec<f64>,
    /// `None` for the panel of sizes.
    direction: Option<usize>,
}

impl Band {
    fn height(&self) -> f64 {
        self.tools.len().max(2) as f64 * LINE + 2.0 * PADDING
    }
}

impl Panel {
    fn x(&self, value: f64) -> f64 {
        let scaled = |value: f64| if self.direction.is_some() { value.ln() } else { value };
        let (first, last) = (scaled(self.ticks[0]), scaled(self.ticks[self.ticks.len() - 1]));
        (scaled(value) - first) / (last - first) * PLOT
    }

    /// A tool's figure, and that as text.
    fn figure(&self, tool: &Tool) -> Option<(f64, String)> {
        match self.direction {
            None => Some((tool.size, table::fixed(Some(tool.size), 1))),
            Some(direction) => {
                tool.speeds.map(|speeds| (speeds[direction], table::speed(Some(speeds[direction]))))
            }
        }
    }
}

pub fn draw(bands: &[Band], caption: &str) -> Result<String, fmt::Error> {
    let bands_height: f64 = bands.iter().map(Band::height).sum();
    let (width, height) = (NAMES + 3.0 * (PLOT + GAP), TOP + bands_height + BOTTOM);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' viewBox='0 0 {width} {height}' \
         font-family='sans-serif' font-size='11' fill='#333'>\n<rect width='100%' height='100%' fill='#fff'/>\n"
    );
    let mut y = TOP;
    for (band, shade) in bands.iter().zip(["#f1f5f9", "#fff"].iter().cycle()) {
        let (height, first) = (band.height(), y + PADDING + 12.0);
        writeln!(svg, "<rect y='{y}' width='{width}' height='{height}' fill='{shade}'/>")?;
        writeln!(
            svg,
            "<text x='8' y='{first}' font-size='13' font-weight='bold'>{}</text>",
            band.field
        )?;
        writeln!(svg, "<text x='8' y='{}'>{}</text>", first + LINE, band.example)?;
        y += height;
    }
    for (column, panel) in panels(bands).iter().enumerate() {
        writeln!(svg, "<g transform='translate({} {TOP})'>", NAMES + column as f64 * (PLOT + GAP))?;
        draw_axis(&mut svg, panel, bands_height)?;
        let mut top = 0.0;
        for band in bands {
            for (line, tool) in band.tools.iter().enumerate() {
                draw_dot(&mut svg, panel, tool, top + PADDING + (line as f64 + 0.5) * LINE)?;
            }
            top += band.height();
        }
        writeln!(svg, "</g>")?;
    }
    let caption = caption.replace('&', "&amp;").replace('<', "&lt;");
    writeln!(svg, "<text x='8' y='{}' fill='#666'>{caption}</text>\n</svg>", height - 8.0)?;
    Ok(svg)
}

/// Both panels of speeds have the same axis, from one power of ten to another.
fn panels(bands: &[Band]) -> Vec<Panel> {
    let tools = bands.iter().flat_map(|band| &band.tools);
    let logs: Vec<_> = tools.filter_map(|tool| tool.speeds).flatten().map(f64::log10).collect();
    let lowest = logs.iter().copied().fold(2.0, f64::min).floor() as i32;
    let highest = logs.iter().copied().fold(3.0, f64::max).ceil() as i32;
    let size = Panel {
        title: "Size, % of the input".to_owned(),
        scale: "left is smaller",
        ticks: vec![0.0, 25.0, 50.0, 75.0, 100.0],
        direction: None,
    };
    let speeds = DIRECTIONS.map(|(direction, verb)| Panel {
        title: format!("MB/s to {verb}"),
        scale: "logarithmic scale; right is faster",
        ticks: (lowest..=highest).map(|power| 10f64.powi(power)).collect(),
        direction: Some(direction),
    });
    [size].into_iter().chain(speeds).collect()
}

fn draw_axis(svg: &mut String, panel: &Panel, height: f64) -> fmt::Result {
    writeln!(svg, "<g text-anchor='middle'>")?;
    let middle = PLOT / 2.0;
    writeln!(
        svg,
        "<text x='{middle}' y='-42' font-size='13' font-weight='bold'>{}</text>",
        panel.title
    )?;
    writeln!(svg, "<text x='{middle}' y='-27'>{}</text>", panel.scale)?;
    for &tick in &panel.ticks {
        let x = panel.x(tick);
        let text = if tick < 1000.0 { tick.to_string() } else { format!("{}k", tick / 1000.0) };
        writeln!(svg, "<path d='M{x:.1} -5V{}' stroke='#d5dbe3'/>", height + 5.0)?;
        writeln!(
            svg,
            "<text x='{x:.1}' y='-9'>{text}</text><text x='{x:.1}' y='{}'>{text}</text>",
            height + 17.0
        )?;
    }
    // The marks for 2 to 9 times a power of ten show the scale at a glance.
    for power in panel.ticks.iter().rev().skip(1).filter(|_| panel.direction.is_some()) {
        let mark = |digit| format!("M{:.1} -4v4m0 {height}v4", panel.x(power * f64::from(digit)));
        writeln!(svg, "<path d='{}' stroke='#94a3b8'/>", (2..10).map(mark).collect::<String>())?;
    }
    writeln!(svg, "</g>")
}

fn draw_dot(svg: &mut String, panel: &Panel, tool: &Tool, y: f64) -> fmt::Result {
    let Some((value, shown)) = panel.figure(tool) else {
        return Ok(());
    };
    let (x, label) = (panel.x(value), format!("{}: {shown}", tool.name));
    let fits_right = x + 7.0 + label.len() as f64 * CHARACTER < PLOT + GAP / 2.0;
    let (start, anchor) =
        if fits_right || x < PLOT / 2.0 { (x + 7.0, "start") } else { (x - 7.0, "end") };
    let colour = if tool.name.starts_with("huff") { "#c2410c" } else { "#475569" };
    writeln!(
        svg,
        "<g fill='{colour}'><circle cx='{x:.1}' cy='{y}' r='4'/><text x='{start:.1}' y='{}' text-anchor='{anchor}'>{label}</text></g>",
        y + 4.0
    )
}
