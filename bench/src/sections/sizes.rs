//! The size of every file at both levels, against release 1.2 and the coders of arrays.

use crate::figures::{Comparison, count, largest, mean};
use crate::inputs::corpus::{self, BF16_WEIGHTS, F32_WEIGHTS};
use crate::inputs::{recorded::Recorded, weights};
use crate::report::{table, target::Target};
use crate::{process::Program, setup::Setup};
use anyhow::{Context, Result};

const BEST: &str = "huff --best";
const OLD_BEST: &str = "1.2 --best";
const ZSTD: &str = "zstd -3";
/// The columns of the corpus's table that are shown, by their names there and here.
const COLUMNS: [(&str, &str); 4] =
    [("zstd_3", ZSTD), ("xz_6", "xz -6"), ("blosc2", "blosc2"), ("pcodec", "pcodec")];

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading("Size", "Per cent of the input, with the smallest in bold.");
    let recorded = setup.corpus.recorded()?;
    let mut programs = vec![
        Program::huff("huff", "", "-T2"),
        Program::huff(BEST, "--best", "-T2"),
        Program::release("1.2", "", "-T2"),
        Program::release(OLD_BEST, "--best", "-T2"),
    ];
    let arrays = setup.corpus.folder("arrays")?;
    let arrays = setup.runner.contest(programs.clone(), 0.0).on_files(&arrays)?;
    programs.push(Program::like_gzip(ZSTD, "-T2"));
    let once = setup.runner.contest(programs, 0.0);
    let mut others = Vec::new();
    for folder in ["weights", "pairs", "silesia", "small"] {
        others.extend(once.on_files(&setup.corpus.folder(folder)?)?);
    }
    let derive = |name, source, derive: fn(&[u8]) -> Result<Vec<u8>>| {
        let bytes = derive(&corpus::read(&setup.corpus.file(source))?).context(source)?;
        once.on_file(&setup.save(name, &bytes)?)
    };
    let pruned = derive("minilm-bf16, half zero", BF16_WEIGHTS, weights::pruned)?;
    let quantized = derive("minilm-q4_0", F32_WEIGHTS, weights::q4_0)?;

    let below_zstd =
        quantized.size(ZSTD).zip(quantized.size("huff")).map(|(zstd, huff)| zstd - huff);
    let mut targets = Vec::from([
        Target::at_most("BF16 with the smaller half zero: size %", pruned.size("huff"), 37.0),
        Target::at_least("Q4_0: points below zstd -3", below_zstd, 1.7),
    ]);
    targets.extend(growth_targets(&arrays, &others));
    table::of_sizes(&[vec![pruned, quantized], others].concat());
    print_arrays(&arrays, &recorded);
    Ok(targets)
}

fn print_arrays(arrays: &[Comparison], recorded: &Recorded) {
    println!("For `arrays/`, the other coders' sizes come from the corpus's table.\n");
    let ours = ["huff", BEST, "1.2", OLD_BEST];
    let sizes = |result: &Comparison| {
        let theirs = COLUMNS.map(|(column, _)| recorded.size(&result.input, column));
        [ours.map(|name| result.size(name)), theirs].concat()
    };
    let headings = [ours, COLUMNS.map(|(_, heading)| heading)].concat();
    table::start(&["file"], &[&headings[..], &["the field's tool"]].concat());
    for result in arrays {
        let field = recorded.size(&result.input, "field");
        let mut cells = table::sizes(&[sizes(result), vec![field]].concat(), 1);
        if let Some(tool) = recorded.text(&result.input, "field_codec").filter(|_| field.is_some())
        {
            cells[headings.len()].insert_str(0, &format!("{tool}: "));
        }
        table::row(&[&result.input], cells);
    }
    let means = (0..headings.len()).map(|column| mean(arrays, |result| sizes(result)[column]));
    table::row(&["geometric mean"], table::sizes(&means.chain([None]).collect::<Vec<_>>(), 1));
    table::end();
}

fn growth_targets(arrays: &[Comparison], others: &[Comparison]) -> [Target; 3] {
    let all = [arrays, others].concat();
    let growth = |new, old| largest(&all, |result: &Comparison| result.size_ratio(new, old));
    let inversions = count(&all, |result| Some(result.size(BEST)? > result.size("huff")?));
    [
        Target::at_most("any file: size / 1.2", growth("huff", "1.2"), 1.01).aim(1.0),
        Target::at_most("any file with `--best`: size / 1.2", growth(BEST, OLD_BEST), 1.01)
            .aim(1.0),
        Target::at_most("files that are larger with `--best` than without", inversions, 0.0),
    ]
}
