//! Long input, and little memory.

use crate::Sandbox;
use crate::common::{BLOCK, data};
use std::io::{Read, Write};
use std::{process::Stdio, thread};

#[test]
#[cfg(target_os = "linux")]
fn work_succeeds_and_a_huge_claim_is_refused_in_256_mib_of_addresses() {
    use crate::{common::forge, remedy};
    let sandbox = Sandbox::new();
    // Only two threads fit, so the memory has peaked once each has filled its two buffers.
    sandbox.write("big", data::mixed(5 * BLOCK));
    for flags in ["", "--best", "-T8", "--best -T8"] {
        sandbox.ok(&format!(
            "ulimit -v 262144; huff {flags} < big > big.huf; huff -d {flags} < big.huf | cmp - big"
        ));
    }
    sandbox.write(
        "huge.huf",
        forge::frame(&[forge::Block { kind: 2, size: 0xff_ffff, payload: vec![] }]),
    );
    let message =
        "huge.huf: invalid block: its original size is not between 1 byte and 1 MiB (at offset 5)";
    sandbox.refuses(
        "ulimit -v 262144; huff decompress huge.huf",
        1,
        &format!("{message}; {}", remedy(0)),
    );
}

#[test]
#[cfg(target_os = "linux")]
fn only_the_threads_that_fit_are_started() {
    let sandbox = Sandbox::new();
    sandbox.write("big", data::mixed(4 * BLOCK).repeat(10));
    for limit in ["-v 100000", "-v 400000", "-d 100000"] {
        sandbox.ok(&format!("ulimit {limit}; huff -T64 -c big | huff -d -T64 | cmp - big"));
    }
}

#[test]
#[cfg(target_os = "linux")]
fn too_little_memory_is_an_ordinary_error_that_leaves_no_file() {
    let sandbox = Sandbox::new();
    sandbox.write("big", data::mixed(2 * BLOCK));
    sandbox.ok("huff compress --best big");
    // The lowest limit, in KiB, under which huff starts at all depends on the build.
    let starts = |limit: &u32| sandbox.run(&format!("ulimit -d {limit}; huff -c a")).0 == Some(0);
    let limit = (256..65536).step_by(128).find(starts).unwrap();
    for command in ["compress big", "compress --best big", "decompress big.huf", "recover big.huf"]
    {
        sandbox.refuses(&format!("ulimit -d {limit}; huff {command} out"), 1, "out of memory");
    }
}

#[test]
#[ignore = "moves more than 4 GiB"]
fn more_than_4_gib_pass_through_a_pipe() {
    // Noise, so that the compressed side passes 4 GiB too. Each piece carries its number.
    let pattern = [data::noise(8 * BLOCK), data::mixed(BLOCK + 1)].concat();
    let pieces = || (0..520u64).map(|number| [&number.to_le_bytes()[..], &pattern].concat());
    let sandbox = Sandbox::new();
    let script = "mkfifo copy; huff info --json copy > info & huff | tee copy | huff -d; wait $!";
    let mut child =
        sandbox.shell(script).stdin(Stdio::piped()).stdout(Stdio::piped()).spawn().unwrap();
    let (mut stdin, mut stdout) = (child.stdin.take().unwrap(), child.stdout.take().unwrap());
    thread::scope(|scope| {
        scope.spawn(move || pieces().for_each(|piece| stdin.write_all(&piece).unwrap()));
        let mut found = vec![0; 8 + pattern.len()];
        for piece in pieces() {
            stdout.read_exact(&mut found).unwrap();
            assert!(found == piece);
        }
        assert_eq!(stdout.read(&mut found).unwrap(), 0);
        drop(stdout);
    });
    assert!(child.wait().unwrap().success());
    let info: serde_json::Value = serde_json::from_slice(&sandbox.read("info")).unwrap();
    assert_eq!(info[0]["original_size"], 520 * (8 + pattern.len() as u64));
    assert!(info[0]["compressed_size"].as_u64() > Some(1 << 32));
}
