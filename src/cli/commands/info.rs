//! `huff info`.

use crate::cli::args::Info;
use crate::cli::files::input::{self, Input};
use crate::cli::files::walk;
use crate::cli::terminal::text::{self, Align::Left, Align::Right};
use crate::cli::terminal::{print, report};
use anyhow::Result;
use huff::{SplitSummary, Summary};
use serde_json::{Value, json};
use std::{path::Path, process::ExitCode};

pub fn run(arguments: &Info) -> Result<ExitCode> {
    input::refuse_stdout_among(&arguments.operands)?;
    let heading = ["original", "compressed", "ratio", "blocks", "splits", "file"].map(String::from);
    let (mut rows, mut notes, mut objects) = (vec![heading], Vec::new(), Vec::new());
    let inputs = walk::find(&arguments.operands, arguments.recursive, walk::is_huf_file, None);
    let status = report::each(inputs, |found| {
        let input = Input::open(&found.path)?.refuse_terminal()?;
        let summary =
            huff::inspect(&input).map_err(|error| report::Names::of(&input.name).advise(error))?;
        objects.push(object(&found.path, &summary));
        notes.extend(needs(&input.name, &summary));
        rows.push(row(input.name, &summary));
        Ok(())
    });
    print(|out| {
        if arguments.json {
            return writeln!(out, "{}", text::inert_json(&format!("{:#}", Value::Array(objects))));
        }
        text::columns(&rows, [Right, Right, Right, Right, Left, Left])
            .filter(|_| rows.len() > 1)
            .chain(notes)
            .try_for_each(|line| writeln!(out, "{line}"))
    })?;
    Ok(status)
}

/// The lines that say what the file `name` needs of a base.
fn needs(name: &str, summary: &Summary) -> Vec<String> {
    let Some(size) = summary.base_size else {
        return Vec::new();
    };
    let named = summary.base_name.iter().map(|base| format!(" named {}", text::name(base)));
    let named: String = named.collect();
    if summary.base_files.is_empty() {
        return vec![format!("{name} needs its base, a file of {size} bytes{named}")];
    }
    let each = |(file, size): &(String, u64)| format!("  {} ({size} bytes)", text::name(file));
    let heading = format!("{name} needs its base, a folder{named}, with these files:");
    [heading].into_iter().chain(summary.base_files.iter().map(each)).collect()
}

fn blocks(summary: &Summary) -> u64 {
    summary.splits.iter().map(|entry| entry.blocks).sum()
}

fn row(name: String, summary: &Summary) -> [String; 6] {
    let count = |entry: &SplitSummary| format!("{} {}", entry.split.name(), entry.blocks);
    let splits: Vec<_> = summary.splits.iter().map(count).collect();
    [
        summary.original_size.to_string(),
        summary.compressed_size.to_string(),
        text::percent(summary.compressed_size, summary.original_size),
        blocks(summary).to_string(),
        if splits.is_empty() { "-".into() } else { splits.join(", ") },
        name,
    ]
}

fn object(path: &Path, summary: &Summary) -> Value {
    let splits = summary.splits.iter().map(|entry| {
        let figures = json!({
            "blocks": entry.blocks,
            "original_size": entry.original_size,
            "compressed_size": entry.compressed_size,
        });
        (entry.split.name().to_owned(), figures)
    });
    let mut object = json!({
        "file": path.to_string_lossy(),
        "original_size": summary.original_size,
        "compressed_size": summary.compressed_size,
        "ratio": (summary.original_size > 0).then(|| summary.compressed_size as f64 / summary.original_size as f64),
        "frames": summary.frames,
        "blocks": blocks(summary),
        "splits": Value::Object(splits.collect()),
    });
    if let Some(size) = summary.base_size {
        object["base_size"] = size.into();
    }
    if let Some(name) = &summary.base_name {
        object["base_name"] = name.as_str().into();
    }
    if !summary.base_files.is_empty() {
        let each = |(name, size): &(String, u64)| json!({ "name": name, "size": size });
        object["base_files"] = summary.base_files.iter().map(each).collect();
    }
    object
}
