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

const NAMESPACE: &str = "xmlns=\"http://www.w3.org/2000/svg\"";
const FONT: &str = "font-family=\"'DejaVu Sans Mono', Menlo, Consolas, monospace\" \
                    font-size=\"14\" text-anchor=\"middle\"";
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
    label: String,
    /// A leaf's code. An inner node has none.
    bits: String,
}

/// Appends the subtree's nodes, children first, and returns the index of `node`.
fn place(code: &Code, node: Node, depth: usize, placed: &mut Vec<Placed>) -> usize {
    let place_child = |(bit, child)| (bit, place(code, child, depth + 1, placed));
    let branches: Vec<_> = code.branches(node).into_iter().map(place_child).collect();
    let (slot, bits) = if let Node::Leaf(leaf) = node {
        let last_leaf = placed.iter().rfind(|placed| placed.branches.is_empty());
        (last_leaf.map_or(0.0, |last| last.slot + 1.0), code.symbols[leaf].code.clone())
    } else {
        let slots = branches.iter().map(|&(_, at)| placed[at].slot);
        (slots.sum::<f64>() / branches.len() as f64, String::new())
    };
    placed.push(Placed { node, depth, slot, branches, label: code.label(node), bits });
    placed.len() - 1
}

fn width_of(text: &str) -> f64 {
    // Past ASCII a viewer may fall back on a font that is not monospace.
    let columns =
        if text.is_ascii() { text.len() } else { text.width().max(2 * text.chars().count()) };
    columns as f64 * COLUMN
}

fn largest(placed: &[Placed], measure: impl Fn(&Placed) -> f64) -> f64 {
    placed.iter().map(measure).fold(0.0, f64::max)
}

pub fn write(code: &Code, out: &mut dyn Write) -> io::Result<()> {
    let (mut canvas, mut placed) = (Canvas(out), Vec::new());
    if let Some(root) = code.root() {
        place(code, root, 0, &mut placed);
        let widest = largest(&placed, |it| (width_of(&it.label) + PADDING).max(width_of(&it.bits)));
        let (slot, leaves) = (widest.max(2.0 * LINE) + GAP, code.symbols.len() as f64);
        if slot * leaves <= WIDEST_UPRIGHT {
            canvas.upright(&placed, leaves, slot)?;
        } else {
            let widest_weight = largest(&placed, |it| width_of(&code.show_weight(it.node)));
            canvas.sideways(&placed, leaves, widest_weight + PADDING)?;
        }
    } else {
        canvas.start(width_of(EMPTY), LINE)?;
        canvas.text(width_of(EMPTY) / 2.0, LINE / 2.0, "", EMPTY)?;
    }
    writeln!(out, "</g>\n</svg>")
}

struct Canvas<'a>(&'a mut dyn Write);

impl Canvas<'_> {
    fn upright(&mut self, placed: &[Placed], leaves: f64, slot: f64) -> io::Result<()> {
        const LEVEL: f64 = 64.0;
        let centre = |it: &Placed| ((it.slot + 0.5) * slot, it.depth as f64 * LEVEL + LINE / 2.0);
        self.start(slot * leaves, largest(placed, |it| centre(it).1) + 1.5 * LINE)?;
        for parent in placed {
            let (x, y) = centre(parent);
            for &(bit, child) in &parent.branches {
                let (to_x, to_y) = centre(&placed[child]);
                let (start, end) = (y + LINE / 2.0, to_y - LINE / 2.0);
                let path = format!("M{x:.1} {start:.1}L{to_x:.1} {end:.1}");
                self.edge(&path, bit, x.midpoint(to_x), y.midpoint(to_y))?;
            }
            self.node(x, y, parent)?;
            self.text(x, y + LINE, CODE, &parent.bits)?;
        }
        Ok(())
    }

    fn sideways(&mut self, placed: &[Placed], leaves: f64, inner_width: f64) -> io::Result<()> {
        const ROW: f64 = LINE + 6.0;
        let level = inner_width + 28.0;
        // A leaf's box starts where the widest inner node would, and its code follows it.
        let centre = |it: &Placed| {
            let width =
                if it.branches.is_empty() { width_of(&it.label) + PADDING } else { inner_width };
            (it.depth as f64 * level + width / 2.0, (it.slot + 0.5) * ROW)
        };
        let code_start = |it: &Placed| 2.0 * centre(it).0 - it.depth as f64 * level + GAP / 2.0;
        self.start(largest(placed, |it| code_start(it) + width_of(&it.bits)), ROW * leaves)?;
        // Parents come first here, so that each box covers the ends of its edges.
        for parent in placed.iter().rev() {
            let (x, y) = centre(parent);
            for &(bit, child) in &parent.branches {
                let (to_x, to_y) = centre(&placed[child]);
                let path = format!("M{x:.1} {y:.1}V{to_y:.1}H{to_x:.1}");
                self.edge(&path, bit, x + level / 2.0, to_y)?;
            }
            self.node(x, y, parent)?;
            self.text(code_start(parent) + width_of(&parent.bits) / 2.0, y, CODE, &parent.bits)?;
        }
        Ok(())
    }

    /// The picture brings its own white ground, so that it reads on a dark page too.
    fn start(&mut self, width: f64, height: f64) -> io::Result<()> {
        let (width, height) = ((width + 2.0 * MARGIN).ceil(), (height + 2.0 * MARGIN).ceil());
        let size = format!(r#"width="{width}" height="{height}""#);
        writeln!(self.0, r#"<svg {NAMESPACE} {size} viewBox="0 0 {width} {height}" {FONT}>"#)?;
        writeln!(self.0, "<title>Huffman tree</title>\n<rect {size} fill=\"#fff\"/>")?;
        writeln!(self.0, "<g transform=\"translate({MARGIN} {MARGIN})\" fill=\"#0f172a\">")
    }

    /// Draws a branch along `path`, with its bit at a point.
    fn edge(&mut self, path: &str, bit: usize, x: f64, y: f64) -> io::Result<()> {
        writeln!(self.0, "<path d=\"{path}\" {EDGE}/>")?;
        writeln!(self.0, "<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"8\" fill=\"#fff\"/>")?;
        self.text(x, y, BIT, &bit.to_string())
    }

    fn node(&mut self, x: f64, y: f64, Placed { node, label, .. }: &Placed) -> io::Result<()> {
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
