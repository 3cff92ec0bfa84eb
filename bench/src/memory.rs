//! One thread, from memory to memory, with everything included that a coder does to its input.

use crate::figures::{Figures, short_name};
use crate::{arguments::Arguments, coder::Coder, peers};
use anyhow::{Context, Result, ensure};
use huff::{Kernel, Level, Options};
use std::time::Instant;

struct Huff(Options, Vec<u8>);

impl Coder for Huff {
    fn compress(&mut self, original: &[u8]) -> usize {
        self.0.compress(original, &mut self.1);
        self.1.len()
    }

    fn decompress(&mut self, out: &mut Vec<u8>) {
        self.0.decompress(&self.1, out).expect("huff reads what it wrote");
    }
}

fn coders() -> Vec<(String, Box<dyn Coder>)> {
    let huff = |options: Options| Box::new(Huff(options, Vec::new())) as Box<dyn Coder>;
    let mut coders = vec![("huff0".to_owned(), peers::huff0())];
    for kernel in Kernel::available() {
        coders.push((format!("huff {kernel:?}"), huff(Options::new().kernel(kernel))));
        coders.extend(peers::pivco(kernel).map(|coder| (format!("PivCo {kernel:?}"), coder)));
    }
    coders.push(("huff --best".to_owned(), huff(Options::new().level(Level::Best))));
    coders
}

pub fn run(arguments: &Arguments) -> Result<()> {
    println!("In memory, one thread, the best of {} rounds\n", arguments.rounds);
    println!("| file | coder | size % | compress MB/s | decompress MB/s |\n|---|---|--:|--:|--:|");
    let mut results = Vec::new();
    for path in &arguments.files {
        let original = std::fs::read(path).with_context(|| path.display().to_string())?;
        let rows = measure(&original, arguments)?;
        for Figures { name, size, speeds: [compress, decompress] } in &rows {
            println!(
                "| {:24} | {name:14} | {size:6.2} | {compress:5.0} | {decompress:5.0} |",
                short_name(path)
            );
        }
        results.push(rows);
    }

    println!("\n| geometric mean of the ratios | compress | decompress |\n|---|--:|--:|");
    let fastest = format!("huff {:?}", Kernel::default());
    let mut pairs = vec![(fastest, "huff0".to_owned())];
    pairs.extend(
        Kernel::available().map(|kernel| (format!("huff {kernel:?}"), format!("PivCo {kernel:?}"))),
    );
    for (ours, theirs) in pairs {
        let mean = |name: &str, direction: usize| {
            let logs = results
                .iter()
                .map(|rows| Some(rows.iter().find(|row| row.name == name)?.speeds[direction].ln()));
            Some((logs.sum::<Option<f64>>()? / results.len() as f64).exp())
        };
        let ratio = |direction| Some(mean(&ours, direction)? / mean(&theirs, direction)?);
        if let (Some(compress), Some(decompress)) = (ratio(0), ratio(1)) {
            println!("| {:30} | {compress:.2} | {decompress:.2} |", format!("{ours} / {theirs}"));
        }
    }
    Ok(())
}

/// Each round times every coder once, so that a slow spell of the machine hits all alike.
fn measure(original: &[u8], arguments: &Arguments) -> Result<Vec<Figures>> {
    let mut coders = coders();
    coders.retain(|(name, _)| arguments.wants(name));
    let mut records = vec![(0, [f64::MAX; 2]); coders.len()];
    let mut back = vec![0; original.len()];
    for _ in 0..arguments.rounds {
        for ((name, coder), (size, seconds)) in coders.iter_mut().zip(&mut records) {
            back.fill(!original[0]);
            let start = Instant::now();
            *size = coder.compress(original);
            let middle = Instant::now();
            coder.decompress(&mut back);
            seconds[1] = seconds[1].min(middle.elapsed().as_secs_f64());
            seconds[0] = seconds[0].min((middle - start).as_secs_f64());
            ensure!(back == original, "{name} did not give the original back");
        }
    }
    let rows = coders.iter().zip(records);
    Ok(rows
        .map(|((name, _), (size, seconds))| {
            Figures::new(name, original.len() as u64, size as u64, seconds)
        })
        .collect())
}
