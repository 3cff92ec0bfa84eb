//! `huff recover`. The library's tests try the kinds of damage.

use crate::common::{BLOCK, data, forge};
use crate::{Sandbox, packed, remedy, text};

/// Four independent blocks, their compressed form, and where each block starts in that.
fn sample() -> (Vec<u8>, Vec<u8>, Vec<usize>) {
    let original = data::lopsided(3 * BLOCK + 2048, b'a', 26);
    let file = packed(&original);
    let starts = forge::blocks(&file).into_iter().scan(forge::START.len(), |next, block| {
        Some(std::mem::replace(next, *next + forge::HEADER + block.payload.len()))
    });
    let starts = starts.collect();
    (original, file, starts)
}

#[test]
fn a_bad_block_becomes_zeros_and_the_output_is_kept() {
    let (sandbox, (mut expected, mut file, starts)) = (Sandbox::new(), sample());
    file[starts[1] + 1000..][..4].copy_from_slice(b"XXXX");
    expected[BLOCK..2 * BLOCK].fill(0);
    sandbox.write("b.huf", file);
    let error = format!("b.huf: damaged: a block fails its checksum (at offset {})", starts[1]);
    sandbox.refuses("huff decompress b.huf", 1, &format!("{error}; {}", remedy(BLOCK)));

    let list = |input: &str, output: &str| {
        format!(
            "huff: {input}: lost bytes 1048576 to 2097151 of the original (1.00 MiB); zeros take their place\n\
             huff: {output}: 2.00 MiB recovered, and 1.00 MiB lost\n"
        )
    };
    assert_eq!(sandbox.run("huff recover -q b.huf out"), (Some(1), vec![], list("b.huf", "out")));
    assert!(sandbox.read("out") == expected);
    assert!(
        sandbox.run("cat b.huf | huff recover - -") == (Some(1), expected, list("stdin", "stdout"))
    );
}

#[test]
fn a_loss_of_unknown_size_is_called_that() {
    let (sandbox, (original, mut file, starts)) = (Sandbox::new(), sample());
    file[..512].copy_from_slice(&data::noise(512));
    file[starts[3] + 20] ^= 1;
    sandbox.write("b.huf", file);
    let error = "b.huf: not a huff file (at offset 0); if its start is damaged, `huff recover` saves what is intact";
    sandbox.refuses("huff test b.huf", 1, error);
    let list = "\
huff: b.huf: lost a part of unknown size at offset 0 of the original; any data after it has moved up
huff: b.huf: lost bytes 2097152 to 2099199 of the output (2.00 KiB); zeros take their place
huff: out: 2.00 MiB recovered, and 2.00 KiB plus 1 part of unknown size lost
";
    assert_eq!(sandbox.run("huff recover b.huf out"), (Some(1), vec![], list.into()));
    assert!(sandbox.read("out") == [&original[BLOCK..3 * BLOCK], &[0; 2048]].concat());
}

#[test]
fn a_size_that_is_inferred_is_called_that() {
    let (sandbox, (mut expected, mut file, starts)) = (Sandbox::new(), sample());
    file[starts[1]..][..4096].fill(0);
    expected[BLOCK..2 * BLOCK].fill(0);
    sandbox.write("b.huf", file);
    let (status, stdout, said) = sandbox.run("huff recover b.huf -");
    assert!(status == Some(1) && stdout == expected);
    assert!(said.contains("(1.00 MiB), to judge by the blocks around them; zeros"), "{said}");
}

#[test]
#[ignore = "needs strace"]
fn a_read_error_costs_only_its_block() {
    let (sandbox, (original, file, _)) = (Sandbox::new(), sample());
    sandbox.write("b.huf", file);
    let failing = |when| {
        let strace =
            format!("strace -o /dev/null -P \"$PWD/b.huf\" -e inject=read:error=EIO:when={when}");
        sandbox.run(&format!("{strace} huff recover b.huf -"))
    };
    assert!(failing("5") == (Some(0), original.clone(), String::new()));
    let (status, stdout, said) = failing("5..6");
    assert!(status == Some(1) && stdout == [&vec![0; BLOCK], &original[BLOCK..]].concat());
    assert!(
        said.contains("b.huf: cannot read bytes ") && said.contains("Input/output error"),
        "{said}"
    );
}

#[test]
fn the_status_is_0_if_nothing_is_lost() {
    let (sandbox, mut file) = (Sandbox::new(), packed(&text()));
    assert_eq!(sandbox.bytes("huff recover a.huf -"), text());
    file[6] ^= 1;
    sandbox.write("b.huf", file);
    let said = "huff: b.huf: warning: the damage at offset 5 cost no data\n\
                out: 4.88 KiB recovered, and nothing lost\n";
    assert_eq!(sandbox.run("huff recover -v b.huf out"), (Some(0), vec![], said.into()));
    assert_eq!(sandbox.read("out"), text());
}

#[test]
fn it_costs_no_other_file() {
    let sandbox = Sandbox::new();
    sandbox.ok("cp a.huf b.huf; echo old > out");
    let cases = [
        ("a.huf out", "out: already exists; use -f to replace it"),
        ("-f a.huf ./a.huf", "./a.huf: is the input itself, and cannot be the output"),
        ("-f *.huf", "b.huf: already exists, and looks like a second input; name another output"),
        ("-f a out", "a: not a huff file (at offset 0)"),
        ("none new", "none: cannot open: No such file or directory (os error 2)"),
    ];
    for (arguments, message) in cases {
        sandbox.refuses(&format!("huff recover {arguments}"), 1, message);
    }
    assert_eq!(sandbox.run("huff recover a.huf").0, Some(2));
    assert_eq!(sandbox.bytes("huff recover -f a.huf out; cat out"), text());
}
