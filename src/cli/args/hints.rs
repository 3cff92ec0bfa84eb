//! Usage errors, and what to type instead for those who type what other compressors take.

use super::flags::Command;
use crate::cli::files::names::is_huf_name;
use crate::cli::terminal::text;
use clap::Subcommand;
use clap::error::{ContextKind, ContextValue};
use std::ffi::{OsStr, OsString};
use std::path::{Path, PathBuf};

/// A wrong use of the command line, which exits with 2 where other failures exit with 1.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct Usage(String);

pub fn usage(message: impl Into<String>) -> Usage {
    Usage(message.into())
}

/// The command that other programs mean by a word or a flag.
fn meant_by(word: &str) -> Option<&'static str> {
    match word {
        "c" | "pack" | "-z" | "--compress" => Some("compress"),
        "d" | "x" | "extract" | "uncompress" | "unpack" => Some("decompress"),
        "zcat" | "print" | "show" | "view" => Some("cat"),
        "t" | "check" | "verify" | "-t" | "--test" => Some("test"),
        "fix" | "repair" | "salvage" | "--recover" => Some("recover"),
        "l" | "ls" | "list" | "-l" | "--list" => Some("info"),
        _ => None,
    }
}

/// For a flag that is a command here, such as `-t`.
pub fn for_flag(error: &clap::Error) -> Option<Usage> {
    let ContextValue::String(flag) = error.get(ContextKind::InvalidArg)? else {
        return None;
    };
    let command = meant_by(flag).filter(|_| flag.starts_with('-'))?;
    Some(Usage(format!("there is no flag {flag}; did you mean `huff {command}`?")))
}

/// For zstd's `-22` and lz4's `-12`, which would pass for two fast levels.
pub fn for_level(words: &[OsString]) -> Option<Usage> {
    let is_level = |word: &&str| {
        let digits = word.strip_prefix('-').unwrap_or_default();
        digits.len() > 1 && digits.bytes().all(|byte| byte.is_ascii_digit())
    };
    let flags = words.iter().take_while(|word| *word != "--" && *word != "explain");
    let level = flags.filter_map(|word| word.to_str()).find(is_level)?;
    Some(Usage(format!("there is no level {level}; the highest is -9, or --best")))
}

/// For `huff grep PATTERN FILE`. This must come before the flags are read, since they are grep's.
pub fn for_text_tool(words: &[OsString]) -> Option<Usage> {
    const SEARCHERS: [&str; 4] = ["grep", "egrep", "fgrep", "rg"];
    const OTHERS: [&str; 5] = ["less", "more", "head", "tail", "wc"];
    let (tool, rest) = words.get(1..)?.split_first()?;
    let (tool, searches) = tool.to_str().map(|tool| (tool, SEARCHERS.contains(&tool)))?;
    if !searches && !OTHERS.contains(&tool) || Path::new(tool).exists() {
        return None;
    }
    // A searcher's first operand is its pattern, whatever that looks like.
    let flags = rest.iter().take_while(|word| word.as_encoded_bytes().starts_with(b"-")).count();
    let is_file = |word: &&OsString| is_huf_name(word.as_ref()) || Path::new(word).is_file();
    let files = rest.iter().skip(flags + usize::from(searches)).rev().take_while(is_file).count();
    let pipeline = match words[1..].split_at(1 + rest.len() - files) {
        (_, []) => format!("huff cat FILE | {tool}"),
        (command, files) => format!("huff cat {} | {}", shown(files), shown(command)),
    };
    Some(Usage(format!("there is no command '{tool}'; did you mean `{pipeline}`?")))
}

/// For `huff FILE`. `words` are all the arguments, and there is at least one operand.
pub fn for_operands(operands: &[PathBuf], words: &[OsString]) -> Usage {
    let first = &operands[0];
    if !first.exists()
        && let Some(command) = similar_command(first)
    {
        let name = text::name(first);
        return Usage(format!("there is no command '{name}'; did you mean `huff {command}`?"));
    }
    let verb = if is_huf_name(first) { "decompress" } else { "compress" };
    let flag = match operands {
        _ if operands.iter().any(|operand| operand.is_dir()) => " -r",
        [_] => "",
        [_, second] if !second.exists() => "",
        _ => " -m",
    };
    Usage(format!("a command is needed; did you mean `huff {verb}{flag} {}`?", shown(words)))
}

fn shown(words: &[OsString]) -> String {
    const MOST_SHOWN: usize = 8;
    let mut shown: Vec<_> = words.iter().take(MOST_SHOWN).map(|word| quoted(word)).collect();
    shown.extend((words.len() > MOST_SHOWN).then(|| "...".into()));
    shown.join(" ")
}

fn similar_command(word: &Path) -> Option<String> {
    if let Some(command) = word.to_str().and_then(meant_by) {
        return Some(command.into());
    }
    // Clap suggests only where no operand could be meant.
    let commands = Command::augment_subcommands(clap::Command::new("huff"));
    let error = commands.try_get_matches_from([Path::new("huff"), word]).err()?;
    match error.get(ContextKind::SuggestedSubcommand)? {
        ContextValue::Strings(similar) if word.extension().is_none() => similar.last().cloned(),
        _ => None,
    }
}

/// `word` as a shell needs it, so that the suggestion is safe to paste.
fn quoted(word: &OsStr) -> String {
    let word = text::name(word);
    let is_plain = |c: char| c.is_alphanumeric() || "-_./:=+,@%".contains(c);
    if !word.is_empty() && word.chars().all(is_plain) {
        word
    } else {
        format!("'{}'", word.replace('\'', r"'\''"))
    }
}
