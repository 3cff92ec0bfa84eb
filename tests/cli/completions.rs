//! The completion scripts, in the shells that they are for.

use crate::{Sandbox, system};
use std::io::{Read, Write};

/// What is typed before the Tab key, and the last word after it.
const CASES: [(&str, &str); 12] = [
    ("huff rec", "recover"),
    ("huff compress no", "notes.txt"),
    ("huff compress --best a no", "notes.txt"),
    ("huff compress --be", "--best"),
    ("huff compress --output-dir fo", "folder"),
    ("huff decompress -o no", "notes.txt"),
    ("huff recover a.huf no", "notes.txt"),
    ("huff info --j", "--json"),
    ("huff completions fi", "fish"),
    ("huff -dc no", "notes.txt"),
    ("huff -d --ra", "--range"),
    ("huff -d --range 1", "1"),
];

fn sandbox() -> Sandbox {
    let sandbox = Sandbox::new();
    sandbox.ok("touch notes.txt; mkdir folder");
    sandbox
}

/// Types every case into an interactive shell at a terminal.
fn type_into(shell: &str, setup: &str) {
    let (sandbox, (mut screen, side)) = (sandbox(), system::terminal());
    let copy = || side.try_clone().unwrap();
    let mut command = sandbox.shell(&format!("exec {shell}"));
    command.env("TERM", "xterm").env("HOME", sandbox.path("")).stdin(copy()).stdout(copy());
    let mut child = system::spawn_in_new_session(command.stderr(copy()));
    drop((command, side));
    // Ctrl-A goes to the start of the line, so that the completed line is saved and not run.
    let keys = CASES.map(|(typed, _)| format!("{typed}\t\x01echo >> lines \n")).concat();
    write!(screen, "{setup}\n{keys}exit\n").unwrap();
    let mut shown = Vec::new();
    // Linux reports the end as an error.
    _ = screen.read_to_end(&mut shown);
    child.wait().unwrap();

    let (shown, lines) = (String::from_utf8_lossy(&shown), sandbox.ok("cat lines"));
    let last_words = lines.lines().filter_map(|line| line.rsplit(' ').next());
    let last_words: Vec<_> = last_words.map(|word| word.trim_end_matches(['/', '='])).collect();
    assert_eq!(last_words, CASES.map(|(_, word)| word), "{shown}");
    assert!(!shown.contains("not found"), "{shown}");
}

#[test]
#[ignore = "needs bash"]
fn bash_completes() {
    type_into("bash --norc -i", "source <(huff completions bash)");
}

#[test]
#[ignore = "needs zsh"]
fn zsh_completes() {
    let setup = "bindkey -e; autoload compinit; compinit -uD; source <(huff completions zsh)";
    type_into("zsh -fi", setup);
}

#[test]
#[ignore = "needs fish"]
fn fish_completes() {
    let sandbox = sandbox();
    for (typed, word) in CASES {
        let script = format!("huff completions fish | source; complete -C \"{typed}\"");
        let offers = sandbox.ok(&format!("HOME=$PWD/.home fish --no-config -c '{script}'"));
        let best = offers.split(['\t', '\n', '/']).next().filter(|best| !best.is_empty());
        assert_eq!(best.or(typed.rsplit(' ').next()), Some(word), "{typed}");
    }
}
