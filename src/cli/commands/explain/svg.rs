//! `--format svg`: the tree as a picture that needs no other program.
//!
//! Each leaf gets a slot of its own, and each inner node sits between its children, so nothing can
//! overlap. A small tree hangs from the top, as in the textbooks. A large one grows from the left,
//! where a slot is only a line high.

use super::code::{Code, EMPTY};
use huff::Node;
use std::io::{self, Write};
use unicode_width::UnicodeWidthStr;

/// The widest picture that hangs from the top.
const WIDEST_UPRIGHT: f64 = 1100.0;
const MARGIN: f64 = 20.0;
/// A generous width for one column of the monospace font.
const COLUMN: f64 = 8.6;
const LINE: f64 = 22.0;
const PADDING: f64 = 16.0;
const GAP: f64 = 12.0;

const EDGE: &str = "fill=\"none\" stroke=\"#64748b\" stroke-width=\"1.5\"";
const INNER: &str = "fill=\"#f1f5f9\" stroke=\"#64748b\"";
const LEAF: &str = "fill=\"#dbeafe\" stroke=\"#1d4ed8\"";
const BIT: &str = "fill=\"#b91c1c\" font-weight=\"bold\"";
const CODE: &str = "fill=\"#b91c1c\"";

struct Placed {
    node: Node,
    depth: usize,
    /// Counted in leaves from the first.
    slot: f64,
    /// Each child's bit and index.
    branches: Vec<(usize, usize)>,
}

/// Appends the subtree's nodes, children first, and returns the index of `node`.
fn place(
    code: &Code,
    node: Node,
    depth: usize,
    leaves: &mut usize,
    placed: &mut Vec<Placed>,
) -> usize {
    let branches: Vec<_> = code
        .branches(node)
        .into_iter()
        .map(|(bit, child)| (bit, place(code, child, depth + 1, leaves, placed)))
        .collect();
    let slot = match branches.len() {
        0 => std::mem::replace(leaves, *leaves + 1) as f64,
        count => branches.iter().map(|&(_, at)| placed[at].slot).sum::<f64>() / count as f64,
    };
    placed.push(Placed { node, depth, slot, branches });
    placed.len() - 1
}

fn width_of(text: &str) -> f64 {
    // Past ASCII a viewer may fall back on a font that is not monospace.
    let columns =
        if text.is_ascii() { text.len() } else { text.width().max(2 * text.chars().count()) };
    columns as f64 * COLUMN
}

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    let Some(root) = code.root() else {
        let mut canvas = Canvas::start(out, width_of(EMPTY), LINE)?;
        canvas.text(width_of(EMPTY) / 2.0, LINE / 2.0, "", EMPTY)?;
        return canvas.finish();
    };
    let mut placed = Vec::new();
    place(code, root, 0, &mut 0, &mut placed);
    let widest = |text: &dyn Fn(Node) -> String| {
        placed.iter().map(|placed| width_of(&text(placed.node))).fold(0.0, f64::max)
    };
    let node_width = widest(&|node| code.label(node)) + PADDING;
    let slot = node_width.max(widest(&|node| bits(code, node).into())).max(2.0 * LINE) + GAP;
    if slot * code.symbols.len() as f64 <= WIDEST_UPRIGHT {
        upright(code, &placed, slot, out)
    } else {
        sideways(code, &placed, widest(&|node| code.show_weight(node)) + PADDING, out)
    }
}

fn bits(code: &Code, node: Node) -> &str {
    if let Node::Leaf(leaf) = node { &code.symbols[leaf].code } else { "" }
}

fn upright(code: &Code, placed: &[Placed], slot: f64, out: &mut dyn Write) -> io::Result<()> {
    const LEVEL: f64 = 64.0;
    let centre =
        |placed: &Placed| ((placed.slot + 0.5) * slot, placed.depth as f64 * LEVEL + LINE / 2.0);
    let height = placed.iter().map(|placed| centre(placed).1).fold(0.0, f64::max) + 1.5 * LINE;
    let mut canvas = Canvas::start(out, slot * code.symbols.len() as f64, height)?;
    for parent in placed {
        let (x, y) = centre(parent);
        for &(bit, child) in &parent.branches {
            let (to_x, to_y) = centre(&placed[child]);
            canvas.edge(&format!(
                "M{x:.1} {:.1}L{to_x:.1} {:.1}",
                y + LINE / 2.0,
                to_y - LINE / 2.0
            ))?;
            canvas.bit(x.midpoint(to_x), y.midpoint(to_y), bit)?;
        }
        canvas.node(x, y, parent.node, &code.label(parent.node))?;
        canvas.text(x, y + LINE, CODE, bits(code, parent.node))?;
    }
    canvas.finish()
}

fn sideways(
    code: &Code,
    placed: &[Placed],
    inner_width: f64,
    out: &mut dyn Write,
) -> io::Result<()> {
    const ROW: f64 = LINE + 6.0;
    let level = inner_width + 28.0;
    // A leaf's box starts where the widest inner node would, and its code follows it.
    let centre = |placed: &Placed| {
        let width = if placed.branches.is_empty() {
            width_of(&code.label(placed.node)) + PADDING
        } else {
            inner_width
        };
        (placed.depth as f64 * level + width / 2.0, (placed.slot + 0.5) * ROW)
    };
    let code_start =
        |placed: &Placed| 2.0 * centre(placed).0 - placed.depth as f64 * level + GAP / 2.0;
    let width = placed
        .iter()
        .map(|placed| code_start(placed) + width_of(bits(code, placed.node)))
        .fold(0.0, f64::max);
    let mut canvas = Canvas::start(out, width, ROW * code.symbols.len() as f64)?;
    // Parents come first here, so that each box covers the ends of its edges.
    for parent in placed.iter().rev() {
        let (x, y) = centre(parent);
        for &(bit, child) in &parent.branches {
            let (to_x, to_y) = centre(&placed[child]);
            canvas.edge(&format!("M{x:.1} {y:.1}V{to_y:.1}H{to_x:.1}"))?;
            canvas.bit(x + level / 2.0, to_y, bit)?;
        }
        canvas.node(x, y, parent.node, &code.label(parent.node))?;
        let bits = bits(code, parent.node);
        canvas.text(code_start(parent) + width_of(bits) / 2.0, y, CODE, bits)?;
    }
    canvas.finish()
}

struct Canvas<'a>(&'a mut dyn Write);

impl<'a> Canvas<'a> {
    /// The picture brings its own white ground, so that it reads on a dark page too.
    fn start(out: &'a mut dyn Write, width: f64, height: f64) -> io::Result<Self> {
        let (width, height) = ((width + 2.0 * MARGIN).ceil(), (height + 2.0 * MARGIN).ceil());
        write!(
            out,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" "
        )?;
        writeln!(
            out,
            "font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" font-size=\"14\" text-anchor=\"middle\">"
        )?;
        writeln!(
            out,
            "<title>Huffman tree</title>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#fff\"/>"
        )?;
        writeln!(out, "<g transform=\"translate({MARGIN} {MARGIN})\" fill=\"#0f172a\">")?;
        Ok(Self(out))
    }

    fn finish(self) -> io::Result<()> {
        writeln!(self.0, "</g>\n</svg>")
    }

    fn edge(&mut self, path: &str) -> io::Result<()> {
        writeln!(self.0, "<path d=\"{path}\" {EDGE}/>")
    }

    fn bit(&mut self, x: f64, y: f64, bit: usize) -> io::Result<()> {
        writeln!(self.0, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8\" fill=\"#fff\"/>")?;
        self.text(x, y, BIT, &bit.to_string())
    }

    fn node(&mut self, x: f64, y: f64, node: Node, label: &str) -> io::Result<()> {
        let (width, top) = (width_of(label) + PADDING, y - LINE / 2.0);
        let (style, radius) =
            if let Node::Leaf(_) = node { (LEAF, 3.0) } else { (INNER, LINE / 2.0) };
        let left = x - width / 2.0;
        writeln!(
            self.0,
            "<rect x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{LINE}\" rx=\"{radius}\" {style}/>"
        )?;
        self.text(x, y, "", label)
    }

    /// Centres `text`, which must hold no control character, on a point.
    fn text(&mut self, x: f64, y: f64, style: &str, text: &str) -> io::Result<()> {
        if text.is_empty() {
            return Ok(());
        }
        let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        let gap = if style.is_empty() { "" } else { " " };
        writeln!(self.0, "<text x=\"{x:.1}\" y=\"{:.1}\"{gap}{style}>{text}</text>", y + 5.0)
    }
}
