//! Names the processor, the compiler and the other programs.

use huff::Kernel;
use std::process::{Command, Stdio};

const PROGRAMS: [&str; 8] = ["rustc", "zstd", "gzip", "pigz", "bzip2", "xz", "lz4", "flac"];

pub fn describe() -> String {
    let cores = std::thread::available_parallelism().map_or(1, usize::from);
    let kernels: Vec<_> = Kernel::available().map(Kernel::name).collect();
    let versions: Vec<_> = PROGRAMS.into_iter().filter_map(version).collect();
    format!(
        "Processor: {}, {cores} cores, with the kernels {}.\nSystem: {}, {}.",
        processor(),
        kernels.join(", "),
        output("uname", &["-sr"]).unwrap_or_default().trim(),
        versions.join(", "),
    )
}

pub fn processor() -> String {
    model().unwrap_or_else(|| std::env::consts::ARCH.to_owned())
}

/// A virtual machine may give a vague name, so the numbers of the family and the model go with it.
fn model() -> Option<String> {
    let Ok(info) = std::fs::read_to_string("/proc/cpuinfo") else {
        return Some(output("sysctl", &["-n", "machdep.cpu.brand_string"])?.trim().to_owned());
    };
    let field = |name: &str| {
        let mut fields = info.lines().filter_map(|line| line.split_once(':'));
        Some(fields.find(|(key, _)| key.trim() == name)?.1.trim())
    };
    let (name, family, model) = (field("model name")?, field("cpu family")?, field("model")?);
    Some(format!("{name} (family {family}, model {model})"))
}

fn version(program: &str) -> Option<String> {
    let text = output(program, &["--version"])?;
    let mut words = text.split(|c: char| !c.is_ascii_digit() && c != '.');
    let number = words.find(|word| word.trim_matches('.').contains('.'))?;
    Some(format!("{program} {number}"))
}

/// What a program prints, on either of its outputs.
fn output(program: &str, flags: &[&str]) -> Option<String> {
    let output = Command::new(program).args(flags).stdin(Stdio::null()).output().ok()?;
    Some(String::from_utf8_lossy(&[output.stdout, output.stderr].concat()).into_owned())
}
