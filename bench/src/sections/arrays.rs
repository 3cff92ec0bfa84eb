//! All arrays in memory, by kind: their size beside each field's tools, and speed beside zstd -1.

use crate::figures::{COMPRESS, Comparison, DECOMPRESS, DIRECTIONS, count, largest, mean};
use crate::inputs::corpus::{self, short_name};
use crate::report::chart::{self, Band, Tool};
use crate::report::{machine, table};
use crate::{inputs::recorded::Recorded, memory, report::target::Target, setup::Setup};
use anyhow::{Context, Result};
use huff::{Level, Options};

const OURS: &str = "huff";
const BEST: &str = "huff --best";
const ZSTD: &str = "zstd -1";

/// Each kind of the corpus's table, its name here, and the most that its size may be: against the
/// everyday tools, and with `--best` against the strongest.
const KINDS: [(&str, &str, [f64; 2]); 7] = [
    ("sound", "Sound", [1.0, 0.98]),
    ("signal", "Signals", [0.97, 0.95]),
    ("image", "Images", [1.06, 1.04]),
    ("volume", "Volumes", [1.03, 1.0]),
    ("grid", "Grids", [0.97, 0.96]),
    ("table", "Tables", [1.19, 1.06]),
    ("mesh", "Meshes", [0.94, 1.07]),
];

/// The columns of the corpus's table that are shown, by their names there and here.
const RIVALS: [(&str, &str); 5] = [
    ("zstd_3", "zstd -3"),
    ("blosc2", "blosc2"),
    ("field", "everyday tool"),
    ("strongest", "strongest tool"),
    ("openzl", "OpenZL"),
];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "Arrays",
        "One thread, in memory. Each figure is a geometric mean over the files of a kind.",
    );
    let (recorded, mut results, mut untold) = (setup.corpus.recorded()?, Vec::new(), Vec::new());
    let kernel = setup.arguments.kernel();
    for file in setup.corpus.folder("arrays")? {
        let (name, bytes) = (short_name(&file), corpus::read(&file)?);
        let huff = |level| memory::huff(kernel, level);
        let coders =
            [(OURS, huff(Level::Default)), (BEST, huff(Level::Best)), (ZSTD, memory::zstd(1))];
        let coders = coders.map(|(name, coder)| (name.to_owned(), coder)).into();
        let result = memory::compare(&name, &bytes, coders, setup.arguments.rounds)?;
        if let Some(options) = hints(&recorded, &name) {
            let mut packed = Vec::new();
            options.compress(&bytes, &mut packed);
            untold.extend(
                result
                    .size(OURS)
                    .map(|size| size / 100.0 * bytes.len() as f64 / packed.len() as f64),
            );
        }
        results.push(result);
    }
    let of_kind = |kind| -> Vec<_> {
        results
            .iter()
            .filter(|result| recorded.text(&result.input, "kind") == Some(kind))
            .cloned()
            .collect()
    };
    let mut kinds = KINDS.map(|(kind, name, _)| (name, of_kind(kind))).to_vec();
    if let Some(path) = &setup.arguments.chart {
        let caption = format!(
            "In memory on one thread. Processor: {}, with the kernel {kernel:?}. A tool with only a size was not timed.",
            machine::processor()
        );
        let bands: Vec<_> =
            kinds.iter().map(|(name, results)| band(name, results, &recorded)).collect();
        std::fs::write(path, chart::draw(&bands, &caption)?)
            .with_context(|| path.display().to_string())?;
    }
    kinds.push(("All", results.clone()));
    print(&kinds, &recorded);

    let mut targets = Vec::new();
    for ((name, results), (.., bounds)) in kinds.iter().zip(KINDS) {
        for ((ours, column), bound) in
            [(OURS, "field"), (BEST, "strongest")].into_iter().zip(bounds)
        {
            let ratio = mean(results, |result| {
                Some(result.size(ours)? / recorded.size(&result.input, column)?)
            });
            targets.push(Target::at_most(
                format!("{name}: size of `{ours}` / {column}"),
                ratio,
                bound,
            ));
        }
    }
    let lead =
        |ours, theirs, direction| mean(&results, |result| result.lead(ours, theirs, direction));
    let losses = count(&results, |result| {
        Some(result.size(OURS)? > 1.02 * recorded.size(&result.input, "zstd_3")?)
    });
    targets.extend([
        Target::at_most("arrays more than 2% larger than with zstd -3", losses, 3.0).aim(0.0),
        Target::at_most(
            "arrays: size untold / with true hints",
            mean(&untold, |&it| Some(it)),
            1.015,
        )
        .aim(1.005),
        Target::at_most("such arrays over 1.06", count(&untold, |&it| Some(it > 1.06)), 1.0)
            .aim(0.0),
        Target::at_most(
            "the most that a true hint costs",
            largest(&untold, |&it| Some(1.0 / it)),
            1.01,
        )
        .optional(),
        Target::at_least(
            "arrays: decompress speed of `--best` / default",
            lead(BEST, OURS, DECOMPRESS),
            0.5,
        ),
    ]);
    Ok(targets)
}

/// The true layout of a file, if the corpus's table has one that hints can say.
fn hints(recorded: &Recorded, file: &str) -> Option<Options> {
    let shape: Vec<u64> =
        recorded.text(file, "shape")?.split(',').filter_map(|len| len.parse().ok()).collect();
    let offset = recorded.text(file, "offset")?.parse().unwrap_or(0);
    Some(
        Options::new()
            .dtype(recorded.text(file, "dtype")?.parse().ok()?)
            .shape(&shape)
            .offset(offset),
    )
}

fn band(field: &'static str, results: &[Comparison], recorded: &Recorded) -> Band {
    let timed = [OURS, BEST, ZSTD].into_iter().filter_map(|name| {
        let speed = |direction| mean(results, |result| result.speed(name, direction));
        let size = mean(results, |result| result.size(name))?;
        Some(Tool {
            name: name.to_owned(),
            size,
            speeds: Some([speed(COMPRESS)?, speed(DECOMPRESS)?]),
        })
    });
    let looked_up = RIVALS[2..4].iter().filter_map(|&(column, name)| {
        let size = mean(results, |result| recorded.size(&result.input, column))?;
        Some(Tool { name: name.to_owned(), size, speeds: None })
    });
    Band {
        field,
        example: format!("{} files", results.len()),
        tools: timed.chain(looked_up).collect(),
    }
}

fn print(kinds: &[(&str, Vec<Comparison>)], recorded: &Recorded) {
    let headings =
        [&[OURS, BEST][..], &RIVALS.map(|(_, name)| name), &["huff on OpenZL's files"]].concat();
    table::start(&["size %"], &headings);
    for (name, results) in kinds {
        // OpenZL has no profile for some files.
        let with_openzl: Vec<_> =
            results.iter().filter(|it| recorded.size(&it.input, "openzl").is_some()).collect();
        let ours = [OURS, BEST].map(|ours| mean(results, |result| result.size(ours)));
        let theirs = RIVALS[..4]
            .iter()
            .map(|(column, _)| mean(results, |result| recorded.size(&result.input, column)));
        let both = [
            mean(&with_openzl, |it| recorded.size(&it.input, "openzl")),
            mean(&with_openzl, |it| it.size(OURS)),
        ];
        let sizes = table::sizes(&ours.into_iter().chain(theirs).collect::<Vec<_>>(), 1);
        table::row(&[name], sizes.into_iter().chain(both.map(|size| table::fixed(size, 1))));
    }
    table::end();
    table::start(&["MB/s to compress / decompress"], &[OURS, BEST, ZSTD]);
    for (name, results) in kinds {
        let cell = |coder| {
            DIRECTIONS
                .map(|(way, _)| table::speed(mean(results, |it| it.speed(coder, way))))
                .join(" / ")
        };
        table::row(&[name], [OURS, BEST, ZSTD].map(cell));
    }
    table::end();
}
