//! Runs one command from file to file, and finds what it cost.

use anyhow::{Context, Result, ensure};
use std::fs::File;
use std::path::Path;
use std::process::{Child, Command, Stdio};
use std::time::Instant;

/// How a command gets its files.
pub enum Wiring {
    /// `program IN OUT`
    Operands,
    /// `program IN > OUT`
    Redirect,
    /// `cat IN | program | cat > OUT`
    Pipes,
}

#[derive(Clone, Copy)]
pub struct Cost {
    pub seconds: f64,
    /// The time on all cores together, which tells how many a program really got.
    pub cpu_seconds: f64,
    pub peak_mib: f64,
}

pub fn run(mut command: Command, wiring: Wiring, from: &Path, to: &Path) -> Result<Cost> {
    let shown = format!("{command:?}");
    command.stderr(Stdio::null());
    let start = Instant::now();
    let mut cats = Vec::new();
    let child = match wiring {
        Wiring::Operands => command.spawn()?,
        Wiring::Redirect => command.stdout(File::create(to)?).spawn()?,
        Wiring::Pipes => {
            let mut before = Command::new("cat").arg(from).stdout(Stdio::piped()).spawn()?;
            let mut after =
                Command::new("cat").stdin(Stdio::piped()).stdout(File::create(to)?).spawn()?;
            let (input, output) =
                before.stdout.take().zip(after.stdin.take()).context("no pipe")?;
            cats = vec![before, after];
            command.stdin(input).stdout(output).spawn()?
        }
    };
    // The command holds on to the pipes, and the last `cat` waits until they are closed.
    drop(command);
    let usage = wait(child).context(shown)?;
    cats.into_iter().try_for_each(|cat| wait(cat).map(drop))?;
    let seconds = |time: libc::timeval| time.tv_sec as f64 + time.tv_usec as f64 / 1e6;
    let units_per_mib = if cfg!(target_os = "macos") { 1 << 20 } else { 1 << 10 };
    Ok(Cost {
        seconds: start.elapsed().as_secs_f64(),
        cpu_seconds: seconds(usage.ru_utime) + seconds(usage.ru_stime),
        peak_mib: usage.ru_maxrss as f64 / f64::from(units_per_mib),
    })
}

/// Waits for a child to succeed.
fn wait(child: Child) -> Result<libc::rusage> {
    let mut status = 0;
    // SAFETY: all zeros is a valid `rusage`, and both pointers are to locals.
    let (waited, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (libc::wait4(child.id() as libc::pid_t, &mut status, 0, &mut usage), usage)
    };
    ensure!(waited > 0 && status == 0, "it failed");
    Ok(usage)
}
