//! `huff man`: one manual page for all commands, made from their help.

use super::flags::Cli;
use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};
use std::io::{self, Write};

const CLOSING: [(&str, &str); 3] = [
    (
        "ENVIRONMENT",
        "HUFF_KERNEL  which inner loops to use: avx512, avx2, neon or portable\n\
         NO_COLOR     if not empty, the help and usage errors have no colour",
    ),
    ("FILES", ".huffXXXXXX  an unfinished output; delete it if a crash has left it"),
    (
        "EXIT STATUS",
        "0  success\n1  at least one file failed, or `huff recover` lost data\n2  wrong usage",
    ),
];

pub fn write(out: &mut dyn Write) -> io::Result<()> {
    let mut huff = Cli::command().disable_help_subcommand(true);
    huff.build();
    let page = Man::new(huff.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    sections(&huff, out)?;
    for command in huff.get_subcommands() {
        let title = format!("HUFF {}", command.get_name().to_uppercase());
        Roff::new().control("SH", [&title[..]]).to_writer(out)?;
        let mut body = Vec::new();
        sections(command, &mut body)?;
        out.write_all(String::from_utf8_lossy(&body).replace("\n.SH ", "\n.SS ").as_bytes())?;
    }
    CLOSING.into_iter().try_for_each(|(title, text)| verbatim(title, text, out))
}

fn sections(command: &clap::Command, out: &mut dyn Write) -> io::Result<()> {
    let page = Man::new(command.clone());
    page.render_synopsis_section(out)?;
    page.render_description_section(out)?;
    page.render_options_section(out)?;
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    verbatim("EXAMPLES", text.trim_start_matches("Examples:\n"), out)
}

fn verbatim(title: &str, text: &str, out: &mut dyn Write) -> io::Result<()> {
    let mut roff = Roff::new();
    roff.control("SH", [title]).control("nf", []);
    for line in text.lines() {
        roff.text([roman(line.trim_start())]);
    }
    roff.control("fi", []).to_writer(out)
}
