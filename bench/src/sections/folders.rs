//! The part of `base` that is about folders of shards, and chains of them.

use crate::inputs::weights;
use crate::report::{table, target::Target};
use crate::setup::Setup;
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::io;
use std::os::unix::fs::FileExt;
use std::path::Path;

/// The made-up model has this many tensors of `TENSOR` bytes, which is over 10 GB.
const TENSORS: usize = 300;
const TENSOR: u64 = 32 << 20;
const LINKS: usize = 4;

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    let mut targets = real(setup)?;
    targets.extend(made_up(setup)?);
    Ok(targets)
}

/// The corpus's folders, first against a plain base and then as a chain of compressed ones.
fn real(setup: &Setup) -> Result<Vec<Target>> {
    let (runner, dir) = (&setup.runner, setup.folder()?);
    let shell = |line: &str| runner.shell(dir.path(), line);
    for (name, from) in [("c1", "base-f32"), ("c2", "tuned-bf16"), ("c3", "step-bf16")] {
        let from = setup.corpus.file(&format!("pairs/{from}"));
        fs::create_dir(dir.path().join(name))?;
        for entry in fs::read_dir(&from).with_context(|| from.display().to_string())? {
            let entry = entry?;
            // A child's peak memory starts at this process's, so no shard may be read whole.
            let mut copy = File::create(dir.path().join(name).join(entry.file_name()))?;
            io::copy(&mut File::open(entry.path())?, &mut copy)?;
        }
    }
    table::start(&["folder"], &["size %", "compress", "decompress", "peak MiB"]);
    let measure = |title: &str, base: &str, new: &str| {
        let lines = [
            format!("cat {base}/* {new}/* > joined"),
            format!("huff compress -T2 -r --base {base} --output-dir packed {new}"),
            format!("huff decompress -T2 -r --base {base} --output-dir back packed/{new}"),
        ];
        let (mut rounds, mut peak) = (Vec::new(), 0f64);
        for _ in 0..setup.arguments.rounds {
            shell("rm -rf packed back")?;
            let cat = shell(&lines[0])?;
            shell("rm joined")?;
            let costs = [shell(&lines[1])?, shell(&lines[2])?];
            rounds.push(costs.map(|cost| cost.seconds / cat.seconds));
            peak = costs.iter().fold(peak, |peak, cost| peak.max(cost.peak_mib));
        }
        shell(&format!("diff -r {new} back/packed/{new}"))?;
        let [packed, plain] =
            [&format!("packed/{new}"), new].map(|it| size_of(&dir.path().join(it)));
        let size = 100.0 * packed? / plain?;
        let times = [0, 1].map(|direction| {
            rounds.sort_by(|a, b| a[direction].total_cmp(&b[direction]));
            rounds[rounds.len() / 2][direction]
        });
        let cells = [(size, 2), (times[0], 2), (times[1], 2), (peak, 0)];
        table::row(&[title], cells.map(|(value, decimals)| table::fixed(Some(value), decimals)));
        anyhow::Ok((size, times))
    };
    let (tuned, times) = measure("tuned-bf16 against base-f32", "c1", "c2")?;
    shell("huff compress -r --rm c1")?;
    shell("huff compress -r --rm --base c1 c2")?;
    let (step, _) = measure("step-bf16 at the end of a compressed chain", "c2", "c3")?;
    table::end();
    Ok(vec![
        Target::at_most("a BF16 folder against an F32 folder: size %", Some(tuned), 33.5),
        Target::at_most("the same: time to compress / `cat base new`", Some(times[0]), 1.5),
        Target::at_most("the same: time to decompress / `cat base new`", Some(times[1]), 1.5),
        Target::at_most("a step at the end of a compressed chain: size %", Some(step), 0.8),
    ])
}

fn size_of(folder: &Path) -> Result<f64> {
    fs::read_dir(folder)?.map(|entry| Ok(entry?.metadata()?.len() as f64)).sum()
}

/// The peak memory for checkpoints of 10 GB, against a plain base and at each depth of a chain.
fn made_up(setup: &Setup) -> Result<Vec<Target>> {
    let dir = setup.folder()?;
    let shell = |line: String| setup.runner.shell(dir.path(), &line);
    (0..=LINKS)
        .try_for_each(|step| write_checkpoint(&dir.path().join(format!("c{step}")), step))?;
    table::start(&["10 GB against"], &["compress: peak MiB", "test: peak MiB"]);
    let mut targets = Vec::new();
    for links in 0..=LINKS {
        let (base, new) = (links.saturating_sub(1), links.max(1));
        if links > 0 {
            shell(format!("rm c{base}/*.safetensors"))?;
        }
        let peaks = [
            shell(format!("huff compress -T2 -rf --base c{base} c{new}"))?.peak_mib,
            shell(format!("huff test -T2 -r --base c{base} c{new}"))?.peak_mib,
        ];
        if links == 0 {
            shell("huff compress -r c0".into())?;
        }
        let title = match links {
            0 => "a plain base".into(),
            _ => format!("a compressed chain of {links}"),
        };
        table::row(&[&title], peaks.map(|peak| table::fixed(Some(peak), 0)));
        let (what, most) = (format!("10 GB against {title}: peak MiB"), 32 + 8 * links);
        targets.push(Target::at_most(what, Some(peaks[0].max(peaks[1])), most as f64));
    }
    table::end();
    Ok(targets)
}

/// Each step cuts its shards at other tensors. The files are holes, but for a page in each MiB.
fn write_checkpoint(folder: &Path, step: usize) -> Result<()> {
    fs::create_dir(folder)?;
    let tensors = Vec::from_iter(0..TENSORS as u64);
    for (shard, tensors) in tensors.chunks(20 + step).enumerate() {
        let header = weights::header(tensors.iter().copied(), TENSOR);
        let file = File::create(folder.join(format!("{shard:02}.safetensors")))?;
        let (start, len) = (header.len() as u64, tensors.len() as u64 * TENSOR);
        file.write_all_at(&header, 0)?;
        file.set_len(start + len)?;
        for at in (0..len).step_by(1 << 20) {
            let seed = tensors[0] * TENSOR + at;
            let weight =
                |k: u64| ((seed + k).wrapping_pow(3) % 65_521) as u16 ^ u16::from(k == step as u64);
            let page: Vec<_> = (0..1024).flat_map(|k| weight(k).to_le_bytes()).collect();
            file.write_all_at(&page, start + at)?;
        }
    }
    Ok(())
}
