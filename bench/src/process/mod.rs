//! Whole processes, from start to exit, with all their files in one directory.

mod child;
mod program;

pub use program::Program;

use crate::builds::Builds;
use crate::figures::{Comparison, Figures};
use crate::inputs::corpus::short_name;
use anyhow::{Context, Result, ensure};
use child::{Cost, Wiring};
use std::fs::{self, File};
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

pub struct Runner {
    builds: Builds,
    dir: PathBuf,
    rounds: u16,
}

/// Programs that are compared with one another.
pub struct Contest<'a> {
    runner: &'a Runner,
    programs: Vec<Program>,
    patience_seconds: f64,
}

impl Runner {
    pub fn new(builds: Builds, dir: PathBuf, rounds: u16) -> Self {
        Self { builds, dir, rounds }
    }

    /// A program that has taken `patience_seconds` on an input gets no further rounds, and one
    /// that is not installed is left out.
    pub fn contest(&self, mut programs: Vec<Program>, patience_seconds: f64) -> Contest<'_> {
        programs.retain(|program| {
            let mut command = Command::new(self.locate(program.command()));
            let is_installed = command.arg("--version").stdin(Stdio::null()).output().is_ok();
            if !is_installed {
                eprintln!("{} is not installed, and left out", program.command());
            }
            is_installed
        });
        Contest { runner: self, programs, patience_seconds }
    }

    /// Runs one command in `dir`, through a shell that expands its words and then makes way for it.
    pub fn shell(&self, dir: &Path, line: &str) -> Result<Cost> {
        let (program, rest) = line.split_once(' ').unwrap_or((line, ""));
        let mut command = Command::new("sh");
        command.arg("-c").arg(format!("exec \"$0\" {rest}")).arg(self.locate(program));
        command.current_dir(dir);
        child::run(command, Wiring::Operands, dir, dir)
    }

    fn locate<'a>(&'a self, command: &'a str) -> &'a Path {
        match command {
            "huff" => &self.builds.command,
            "huff-1.2" => &self.builds.release_command,
            other => Path::new(other),
        }
    }

    /// Compresses the original, decompresses that, and returns the compressed size and both costs.
    fn round_trip(&self, program: &Program) -> Result<(u64, [Cost; 2])> {
        let [original, packed, back] = ["original", "packed", "back"].map(|at| self.dir.join(at));
        let compress = self.run(program, &program.lines[0], &original, &packed)?;
        let size = packed.metadata()?.len();
        // A second copy would need more fresh memory than anyone's decompressing, and flatter them.
        if program.is_yardstick {
            fs::remove_file(packed)?;
            return Ok((size, [compress; 2]));
        }
        let decompress = self.run(program, &program.lines[1], &packed, &back)?;
        let is_same = || Command::new("cmp").arg("-s").arg(&original).arg(&back).status();
        ensure!(is_same()?.success(), "it did not give the original back");
        fs::remove_file(packed)?;
        fs::remove_file(back)?;
        Ok((size, [compress, decompress]))
    }

    fn run(&self, program: &Program, line: &str, from: &Path, to: &Path) -> Result<Cost> {
        let words: Vec<_> = line.split_whitespace().collect();
        let (base, picture) = (self.dir.join("base"), to.with_extension("ppm"));
        let mut command = Command::new(self.locate(words[0]));
        command.args(words[1..].iter().map(|&word| match word {
            "IN" => from,
            "OUT" => to,
            "PICTURE" => &picture,
            "BASE" => &base,
            flag => Path::new(flag),
        }));
        command.env("HUFF_KERNEL", program.kernel.unwrap_or_default());
        let wiring =
            match (words.contains(&"IN"), words.contains(&"OUT") || words.contains(&"PICTURE")) {
                (true, true) => Wiring::Operands,
                (true, false) => Wiring::Redirect,
                (false, _) => Wiring::Pipes,
            };
        let cost = child::run(command, wiring, from, to)?;
        if words.contains(&"PICTURE") {
            fs::rename(picture, to)?;
        }
        Ok(cost)
    }
}

impl Contest<'_> {
    pub fn on_file(&self, file: &Path) -> Result<Comparison> {
        self.copy(file, "original")?;
        self.compare(short_name(file))
    }

    pub fn on_files(&self, files: &[PathBuf]) -> Result<Vec<Comparison>> {
        files.iter().map(|file| self.on_file(file)).collect()
    }

    pub fn on_pair(&self, file: &Path, base: &Path) -> Result<Comparison> {
        self.copy(file, "original")?;
        self.copy(base, "base")?;
        self.compare(format!("{} against {}", short_name(file), short_name(base)))
    }

    /// Measures on the first `len` bytes of the files, repeated in turn.
    pub fn on_repeats(&self, name: &str, files: &[PathBuf], len: u64) -> Result<Comparison> {
        let mut original = File::create(self.runner.dir.join("original"))?;
        let (mut missing, mut files) = (len, files.iter().cycle());
        while let Some(path) = files.next().filter(|_| missing > 0) {
            let file = File::open(path).with_context(|| path.display().to_string())?;
            let copied = io::copy(&mut file.take(missing), &mut original)?;
            ensure!(copied > 0, "{}: an empty file has no speed", path.display());
            missing -= copied;
        }
        self.compare(name.to_owned())
    }

    /// `fs::copy` would also copy the permissions, which may forbid the next copy.
    fn copy(&self, path: &Path, name: &str) -> Result<()> {
        let mut file = File::open(path).with_context(|| path.display().to_string())?;
        let len = io::copy(&mut file, &mut File::create(self.runner.dir.join(name))?)?;
        ensure!(len > 0, "{}: an empty file has no speed", path.display());
        Ok(())
    }

    /// Runs each program once a round, so that a slow spell of the machine hits all alike.
    fn compare(&self, input: String) -> Result<Comparison> {
        let len = self.runner.dir.join("original").metadata()?.len();
        let mut records = vec![(0, Vec::<[Cost; 2]>::new()); self.programs.len()];
        for _ in 0..self.runner.rounds {
            for (program, (size, rounds)) in self.programs.iter().zip(&mut records) {
                let spent: f64 = rounds.iter().flatten().map(|cost| cost.seconds).sum();
                if spent <= self.patience_seconds {
                    let trip = self.runner.round_trip(program);
                    let (packed, costs) =
                        trip.with_context(|| format!("{input}: {}", program.name))?;
                    *size = packed;
                    rounds.push(costs);
                }
            }
        }
        let rows = self.programs.iter().zip(records).map(|(program, (size, rounds))| Figures {
            cores: Some(medians(&rounds, |cost| cost.cpu_seconds / cost.seconds)),
            peak_mib: rounds.iter().flatten().map(|cost| cost.peak_mib).reduce(f64::max),
            ..Figures::new(program.name, len, size, medians(&rounds, |cost| cost.seconds))
        });
        Ok(Comparison { input, rows: rows.collect() })
    }
}

/// The median of a figure in each direction.
fn medians(rounds: &[[Cost; 2]], figure: impl Fn(Cost) -> f64) -> [f64; 2] {
    std::array::from_fn(|direction| {
        let mut values: Vec<_> = rounds.iter().map(|costs| figure(costs[direction])).collect();
        values.sort_by(f64::total_cmp);
        values[values.len() / 2].midpoint(values[(values.len() - 1) / 2])
    })
}
