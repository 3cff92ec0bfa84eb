//! How the time and the memory grow with the links of a chain, and with the files of a folder.

use crate::inputs::{numbers::random, weights};
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::Result;
use std::{fs, path::Path};

/// The model has 16 MiB, in so many tensors and shards.
const TENSORS: usize = 256;
const TENSOR: usize = 64 << 10;
const SHARDS: usize = 4;
const LINKS: [usize; 3] = [10, 30, 100];
const FILES: [usize; 2] = [300, 3000];

type Tensor = (usize, Vec<u8>);

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading("Chains", "`huff test` of the last link with two threads, in seconds.");
    table::start(
        &["each link has", "written by"],
        &["10 links", "30 links", "100 links", "peak MiB"],
    );
    let mut targets = Vec::new();
    for (title, is_shuffled) in [("other shards", false), ("another order", true)] {
        for writer in ["huff", "huff-1.2"] {
            let (seconds, peak) = chain(setup, writer, is_shuffled)?;
            let cells = seconds.iter().map(|&it| table::fixed(Some(it), 2));
            table::row(&[title, writer], cells.chain([table::fixed(Some(peak), 0)]));
            let growth = seconds[2] / seconds[1] * LINKS[1] as f64 / LINKS[2] as f64;
            let what = |figure| format!("{title} in each link, by {writer}: {figure}");
            targets.push(Target::at_most(
                what("time for a link at 100 / at 30"),
                Some(growth),
                1.3,
            ));
            targets.push(Target::at_most(what("peak MiB"), Some(peak), 256.0));
        }
    }
    table::end();
    let [few, many] = FILES.map(|count| namesakes(setup, count).map(|it| it / count as f64));
    let what = "files with the same tensor names: time for one of 3,000 / of 300";
    targets.push(Target::at_most(what, Some(many? / few?), 1.3));
    Ok(targets)
}

/// The times at each length, and the peak memory.
fn chain(setup: &Setup, writer: &str, is_shuffled: bool) -> Result<(Vec<f64>, f64)> {
    let (dir, mut model) = (setup.folder()?, model(TENSORS, TENSOR, 0));
    let shell = |line: String| setup.runner.shell(dir.path(), &line);
    let (mut seconds, mut peak) = (Vec::new(), 0f64);
    for link in 0..=LINKS[2] {
        train(&mut model, link);
        if is_shuffled {
            model.sort_by_key(|(name, _)| random(link * TENSORS + name));
        }
        let cut = |shard| TENSORS / SHARDS * shard + random(link * SHARDS + shard) as usize % 40;
        let cuts = Vec::from_iter([0].into_iter().chain((1..SHARDS).map(cut)).chain([TENSORS]));
        for (shard, ends) in cuts.windows(2).enumerate() {
            write(&dir.path().join(format!("c{link}")), shard, &model[ends[0]..ends[1]])?;
        }
        let Some(before) = link.checked_sub(1) else {
            shell(format!("{writer} compress -r c0"))?;
            continue;
        };
        shell(format!("{writer} compress -r --base c{before} c{link}"))?;
        shell(format!("rm c{before}/*.safetensors"))?;
        if LINKS.contains(&link) {
            let cost = shell(format!("huff test -T2 -r --base c{before} c{link}"))?;
            seconds.push(cost.seconds);
            peak = peak.max(cost.peak_mib);
        }
    }
    Ok((seconds, peak))
}

/// The time to compress so many files against as many, all of whose tensors have the same names.
fn namesakes(setup: &Setup, count: usize) -> Result<f64> {
    let dir = setup.folder()?;
    for file in 0..count {
        let mut model = model(8, 512, file);
        write(&dir.path().join("old"), file, &model)?;
        train(&mut model, 1);
        write(&dir.path().join("new"), file, &model)?;
    }
    Ok(setup.runner.shell(dir.path(), "huff compress -T2 -r --base old new")?.seconds)
}

fn model(count: usize, len: usize, seed: usize) -> Vec<Tensor> {
    let tensor = |name: usize| {
        let start = (seed * count + name) * len;
        let weights =
            |at| (random(start + at) & 0x81ff_81ff_81ff_81ff | 0x3c00_3c00_3c00_3c00).to_le_bytes();
        (name, (0..len / 8).flat_map(weights).collect())
    };
    (0..count).map(tensor).collect()
}

/// Moves one weight in a hundred.
fn train(model: &mut [Tensor], step: usize) {
    for (name, bytes) in model {
        for number in 0..bytes.len() / 200 {
            let at = random(step << 40 | *name << 20 | number) as usize % bytes.len();
            bytes[at & !1] ^= 1;
        }
    }
}

fn write(folder: &Path, shard: usize, tensors: &[Tensor]) -> Result<()> {
    let mut file = weights::header(tensors.iter().map(|it| it.0 as u64), tensors[0].1.len() as u64);
    tensors.iter().for_each(|(_, bytes)| file.extend(bytes));
    fs::create_dir_all(folder)?;
    Ok(fs::write(folder.join(format!("{shard}.safetensors")), file)?)
}
