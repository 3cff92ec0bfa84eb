//! Whole processes, from start to exit, beside `cat` and the common compressors.

use crate::arguments::Arguments;
use crate::figures::{Figures, short_name};
use anyhow::{Context, Result, ensure};
use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// A program that has taken this long on a file gets no further rounds.
const PATIENCE_SECONDS: f64 = 20.0;

#[derive(Clone, Copy, PartialEq)]
enum Wiring {
    /// `program IN > OUT`
    Redirect,
    /// `program IN OUT`
    Operands,
    /// `cat IN | program | cat > OUT`
    Pipes,
}

/// A name, the commands that compress and decompress, and how they get their files.
type Program = (&'static str, [&'static str; 2], Wiring);

const PROGRAMS: [Program; 12] = [
    ("cat", ["cat", "cat"], Wiring::Redirect),
    ("huff", ["huff compress -T2", "huff decompress -T2"], Wiring::Operands),
    ("huff -T1", ["huff compress -T1", "huff decompress -T1"], Wiring::Operands),
    ("huff --best", ["huff compress --best -T2", "huff decompress -T2"], Wiring::Operands),
    ("huff --best -T1", ["huff compress --best -T1", "huff decompress -T1"], Wiring::Operands),
    ("pigz -H", ["pigz -H -p2 -c", "pigz -dc"], Wiring::Redirect),
    ("gzip -6", ["gzip -6 -c", "gzip -dc"], Wiring::Redirect),
    ("lz4", ["lz4 -c", "lz4 -dc"], Wiring::Redirect),
    ("zstd -1", ["zstd -1 -T2 -c", "zstd -dc"], Wiring::Redirect),
    ("zstd -3", ["zstd -3 -T2 -c", "zstd -dc"], Wiring::Redirect),
    ("cat piped", ["cat", "cat"], Wiring::Pipes),
    ("huff piped", ["huff compress -T2", "huff decompress -T2"], Wiring::Pipes),
];

#[derive(Clone, Default)]
struct Record {
    seconds: [Vec<f64>; 2],
    /// The time on all cores together, which tells how many a program really got.
    cpu_seconds: [Vec<f64>; 2],
    compressed: u64,
    peak_kib: i64,
}

/// Prints a table, and returns each file's name and figures.
pub fn run(arguments: &Arguments) -> Result<Vec<(String, Vec<Figures>)>> {
    let huff = build_huff()?;
    let shared_memory = Some(PathBuf::from("/dev/shm")).filter(|dir| dir.is_dir());
    let dir = tempfile::tempdir_in(
        arguments.dir.clone().or(shared_memory).unwrap_or_else(std::env::temp_dir),
    )?;
    let paths = ["original", "packed", "back"].map(|name| dir.path().join(name));
    let mut programs = PROGRAMS.to_vec();
    programs.retain(|&(name, [compress, _], _)| {
        let wanted = arguments.wants(name);
        let is_missing =
            || command(compress, &huff).arg("--version").stdin(Stdio::null()).output().is_err();
        let missing = wanted && is_missing();
        if missing {
            eprintln!("{name} is not installed, and left out");
        }
        wanted && !missing
    });

    println!("Whole processes, the median of up to {} rounds\n", arguments.rounds);
    println!(
        "| file | program | size % | compress ms | × cat | CPU ms | decompress ms | × cat | CPU ms | peak MiB |"
    );
    println!("|---|---|--:|--:|--:|--:|--:|--:|--:|--:|");
    let mut results = Vec::new();
    for file in &arguments.files {
        let len = fs::copy(file, &paths[0]).with_context(|| file.display().to_string())?;
        let mut records = vec![Record::default(); programs.len()];
        for _ in 0..arguments.rounds {
            for (program, record) in programs.iter().zip(&mut records) {
                if record.seconds.iter().flatten().sum::<f64>() < PATIENCE_SECONDS {
                    round_trip(program, &huff, &paths, record).context(program.0)?;
                }
            }
        }
        let medians: Vec<_> =
            records.iter().map(|record| record.seconds.clone().map(median)).collect();
        let mut rows = Vec::new();
        for ((&(name, _, wiring), record), &seconds) in programs.iter().zip(&records).zip(&medians)
        {
            let baseline = if wiring == Wiring::Pipes { "cat piped" } else { "cat" };
            let cat = programs
                .iter()
                .position(|program| program.0 == baseline)
                .map_or([f64::NAN; 2], |at| medians[at]);
            let figures = Figures::new(name, len, record.compressed, seconds);
            print!("| {:24} | {name:15} | {:6.2} |", short_name(file), figures.size);
            let cpu = record.cpu_seconds.clone().map(median);
            for ((seconds, cat), cpu) in seconds.into_iter().zip(cat).zip(cpu) {
                print!(" {:8.2} | {:6.2} | {:6.0} |", 1e3 * seconds, seconds / cat, 1e3 * cpu);
            }
            println!(" {:5.1} |", record.peak_kib as f64 / 1024.0);
            rows.push(figures);
        }
        results.push((short_name(file), rows));
    }
    println!();
    Ok(results)
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

fn build_huff() -> Result<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..");
    let build = ["build", "--release", "--locked", "--quiet", "--target-dir", "target"];
    ensure!(
        Command::new(env!("CARGO")).args(build).current_dir(&root).status()?.success(),
        "cannot build huff"
    );
    Ok(root.join("target/release/huff"))
}

fn command(line: &str, huff: &Path) -> Command {
    let mut words = line.split(' ');
    let program = words.next().filter(|&word| word != "huff").map_or(huff, Path::new);
    let mut command = Command::new(program);
    command.args(words);
    command
}

fn round_trip(
    &(_, lines, wiring): &Program,
    huff: &Path,
    paths: &[PathBuf; 3],
    record: &mut Record,
) -> Result<()> {
    for (direction, line) in lines.into_iter().enumerate() {
        let (from, to) = (&paths[direction], &paths[direction + 1]);
        let mut program = command(line, huff);
        program.stderr(Stdio::null());
        let start = Instant::now();
        let mut cats = Vec::new();
        let child = match wiring {
            Wiring::Redirect => program.arg(from).stdout(File::create(to)?).spawn()?,
            Wiring::Operands => program.arg(from).arg(to).spawn()?,
            Wiring::Pipes => {
                let mut before = Command::new("cat").arg(from).stdout(Stdio::piped()).spawn()?;
                let mut after =
                    Command::new("cat").stdin(Stdio::piped()).stdout(File::create(to)?).spawn()?;
                let (input, output) =
                    before.stdout.take().zip(after.stdin.take()).context("no pipe")?;
                cats = vec![before, after];
                program.stdin(input).stdout(output).spawn()?
            }
        };
        // The command holds on to the pipes, and the last `cat` waits until they are closed.
        drop(program);
        let (peak_kib, cpu_seconds) = wait(child)?;
        record.peak_kib = record.peak_kib.max(peak_kib);
        record.cpu_seconds[direction].push(cpu_seconds);
        cats.into_iter().try_for_each(|cat| wait(cat).map(drop))?;
        record.seconds[direction].push(start.elapsed().as_secs_f64());
    }
    let [original, packed, back] = paths;
    record.compressed = packed.metadata()?.len();
    ensure!(
        Command::new("cmp").arg(original).arg(back).status()?.success(),
        "it did not give the original back"
    );
    Ok(fs::remove_file(packed).and_then(|()| fs::remove_file(back))?)
}

/// Waits for a child to succeed, and returns its peak resident memory in KiB and its CPU seconds.
fn wait(child: Child) -> Result<(i64, f64)> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and both pointers are to locals.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    ensure!(waited > 0 && status == 0, "it failed");
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let peak_kib = usage.ru_maxrss / if cfg!(target_os = "macos") { 1024 } else { 1 };
    Ok((peak_kib, seconds(usage.ru_utime) + seconds(usage.ru_stime)))
}
