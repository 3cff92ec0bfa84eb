//! One file of each field, beside the tool that the field would use.

use crate::figures::{Comparison, DIRECTIONS};
use crate::inputs::corpus::{self, BF16_WEIGHTS, PROSE};
use crate::inputs::{recorded::Recorded, sound};
use crate::report::chart::{self, Band, Tool};
use crate::report::{machine, table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::{Context, Result};
use std::path::PathBuf;

const PATIENCE_SECONDS: f64 = 0.6;
const GENERAL: &str = "zstd -3";

/// The tool of a field.
enum Rival {
    Timed(Program),
    /// A column of the corpus's table, which has sizes only.
    Recorded(&'static str),
    /// `zstd --patch-from`, and huff too gets this base.
    Patch(PathBuf),
}

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    let recorded = setup.corpus.recorded()?;
    let mut bands = Vec::new();
    for (field, example, file, rival) in examples(setup)? {
        let result = measure(setup, file, &rival)?;
        let timed = result.rows.iter().map(|row| Tool {
            name: row.name.clone(),
            size: row.size,
            speeds: Some(row.speeds),
        });
        let tools = timed.chain(look_up(&recorded, &result.input, &rival)).collect();
        bands.push(Band { field, example, tools });
    }
    print_sizes(&bands);
    print_speeds(&bands);
    if let Some(path) = &setup.arguments.chart {
        let caption = format!(
            "Whole processes on one thread. Processor: {}. A tool with only a size was not timed.",
            machine::processor()
        );
        std::fs::write(path, chart::draw(&bands, &caption)?)
            .with_context(|| path.display().to_string())?;
    }
    Ok(Vec::new())
}

/// Each field, what its file holds, the file, and the field's tool.
fn examples(setup: &Setup) -> Result<Vec<(&'static str, &'static str, PathBuf, Rival)>> {
    let file = |name| setup.corpus.file(name);
    let floats = file("arrays/drums_f32.wav");
    let drums =
        sound::to_16_bits(&corpus::read(&floats)?).with_context(|| floats.display().to_string())?;
    let drums = setup.save("drums_s16.wav", &drums)?;
    let gzip = || Rival::Timed(Program::like_gzip("gzip -6", ""));
    let base = Rival::Patch(file("pairs/base-bf16.safetensors"));
    Ok(vec![
        ("Weights", "MiniLM in BF16", file(BF16_WEIGHTS), Rival::Timed(zstd())),
        ("A fine-tune", "DistilBERT in BF16", file("pairs/tuned-bf16.safetensors"), base),
        ("Images", "a colour photo", file("arrays/photo_rgb8.ppm"), Rival::Recorded("field")),
        ("Sound", "tabla, 16 bits", file("arrays/tabla_s16.wav"), Rival::Timed(Program::flac())),
        ("Sound", "drums, 16 bits", drums, Rival::Timed(Program::flac())),
        ("Grids", "terrain heights", file("arrays/dem_f32be.nc"), Rival::Recorded("blosc2")),
        ("Records", "LiDAR points", file("arrays/lidar.las"), Rival::Recorded("field")),
        ("Text", "English prose", file(PROSE), gzip()),
        ("Text", "XML", file("silesia/xml"), gzip()),
    ])
}

fn zstd() -> Program {
    Program::like_gzip(GENERAL, "--single-thread")
}

/// The rows are huff's two levels, zstd, and last the field's tool if that is another.
fn measure(setup: &Setup, file: PathBuf, rival: &Rival) -> Result<Comparison> {
    let flags = if matches!(rival, Rival::Patch(_)) { "-T1 --base BASE" } else { "-T1" };
    let mut programs = vec![
        Program::huff("huff", "", flags),
        Program::huff("huff --best", "--best", flags),
        zstd(),
    ];
    match rival {
        Rival::Timed(program) if program.name != GENERAL => programs.push(program.clone()),
        Rival::Patch(_) => programs.push(Program::zstd_patch("--single-thread")),
        Rival::Timed(_) | Rival::Recorded(_) => {}
    }
    let contest = setup.runner.contest(programs, PATIENCE_SECONDS);
    match rival {
        Rival::Patch(base) => contest.on_pair(&file, base),
        _ => contest.on_file(&file),
    }
}

fn look_up(recorded: &Recorded, file: &str, rival: &Rival) -> Option<Tool> {
    let &Rival::Recorded(column) = rival else {
        return None;
    };
    let name = if column == "field" { recorded.text(file, "field_codec")? } else { column };
    Some(Tool { name: name.to_owned(), size: recorded.size(file, column)?, speeds: None })
}

fn print_sizes(bands: &[Band]) {
    table::heading(
        "Beside each field's tool",
        "Sizes are per cent of the input, with the smallest in bold. For the fine-tune, huff has \
         `--base`.",
    );
    table::start(&["data"], &["huff", "huff `--best`", GENERAL, "the field's tool"]);
    for band in bands {
        let size = |name| band.tools.iter().find(|tool| tool.name == name).map(|tool| tool.size);
        let rival = band.tools.get(2..).and_then(<[Tool]>::last);
        let sizes = [size("huff"), size("huff --best"), size(GENERAL), rival.map(|tool| tool.size)];
        let mut cells = table::sizes(&sizes, 1);
        if let Some(rival) = rival {
            cells[3] = format!("{}: {}", rival.name, cells[3]);
        }
        table::row(&[&format!("{}: {}", band.field, band.example)], cells);
    }
    table::end();
}

fn print_speeds(bands: &[Band]) {
    println!(
        "Speeds are medians of whole processes on one thread. The sizes of PNG, LAZ and blosc2 \
         come from the corpus's table, so those tools have no speed here.\n"
    );
    table::start(&["data", "program"], &["compress MB/s", "decompress MB/s"]);
    for band in bands {
        for (tool, speeds) in band.tools.iter().filter_map(|tool| Some((tool, tool.speeds?))) {
            let cells = DIRECTIONS.map(|(direction, _)| table::speed(Some(speeds[direction])));
            table::row(&[band.example, &tool.name], cells);
        }
    }
    table::end();
}
