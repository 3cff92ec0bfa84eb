//! The commands and their flags.

use super::{explain, level::LevelFlags, values};
use crate::cli::files::{input::STANDARD, part::Part};
use crate::cli::terminal::report::Reporter;
use clap::builder::{Resettable, StyledStr};
use clap::{Args, Parser, Subcommand, ValueHint};
use huff::{Dtype, Options};
use std::{path::PathBuf, time::Duration};

const HELP_WIDTH: usize = 100;

/// A Huffman compressor for any file, which finds its repeats and arrays, and shows its work
///
/// With no command, huff compresses stdin to stdout, and `huff -d` decompresses. The options below
/// are for that use. `huff COMMAND --help` shows those of a command.
#[derive(Parser)]
#[command(
    name = "huff",
    version,
    args_conflicts_with_subcommands = true,
    args_override_self = true,
    max_term_width = HELP_WIDTH,
    mut_arg("operands", |files| files.help("The inputs. A missing input, or -, is stdin"))
)]
#[command(
    override_usage = "huff <COMMAND> [OPTIONS] [FILE]...\n       huff [-d] [OPTIONS] < IN > OUT"
)]
#[command(after_help = "Examples:
  huff compress notes.txt           write notes.txt.huf, and keep notes.txt
  huff decompress notes.txt.huf     write notes.txt
  huff cat notes.txt.huf            print it
  producer | huff > data.huf        compress a pipe
  tar -I huff -cf a.tar.huf dir     make a compressed archive
  huff explain --text abracadabra   show how a code is built")]
pub struct Cli {
    #[command(subcommand)]
    pub command: Option<Command>,
    /// Decompress
    #[arg(short, long)]
    pub decompress: bool,
    #[command(flatten)]
    pub files: FileFlags,
    #[command(flatten)]
    pub encoding: CompressFlags,
    #[command(flatten)]
    pub decoding: DecompressFlags,
}

#[derive(Subcommand)]
pub enum Command {
    /// Compress IN to OUT, or to IN.huf
    #[command(
        override_usage = "huff compress [OPTIONS] [IN] [OUT]\n       huff compress [OPTIONS] <-m|-r|-c> [IN]..."
    )]
    #[command(after_help = "Examples:
  huff compress in.txt                    write in.txt.huf
  huff compress in.txt out.huf            name the output
  huff compress --best -m *.txt           compress each file, as small as huff can
  huff compress -r --rm logs              replace every file under logs
  huff compress --base old.bin new.bin    store only how new.bin differs from old.bin
  huff compress -r --base old new         the same for two folders, such as checkpoints
  huff compress --dtype '>u2' scan.raw    say which numbers it holds
  producer | huff compress > out.huf      compress a pipe")]
    Compress {
        #[command(flatten)]
        files: FileFlags,
        #[command(flatten)]
        encoding: CompressFlags,
    },
    /// Decompress IN to OUT, or to IN without its .huf
    #[command(
        override_usage = "huff decompress [OPTIONS] [IN] [OUT]\n       huff decompress [OPTIONS] <-m|-r|-c> [IN]..."
    )]
    #[command(after_help = "Examples:
  huff decompress in.txt.huf                   write in.txt
  huff decompress out.huf back.txt             name the output
  huff decompress -c a.huf b.huf | less        print both
  huff decompress --base old.bin new.bin.huf   restore a file that was stored as a difference
  huff decompress -r --base old new            the same for a folder
  huff decompress --find-base new.bin.huf      look for the base beside the file
  huff decompress --limit 2G unknown.huf       refuse to write more than 2 GiB
  huff decompress --range 1G:4K big.huf -c     print 4 KiB from the middle")]
    Decompress {
        #[command(flatten)]
        files: FileFlags,
        #[command(flatten)]
        decoding: DecompressFlags,
    },
    /// Print compressed files decoded, and plain files as they are
    ///
    /// A damaged .huf file is an error, and so is another compressed format. Under the name huffcat,
    /// huff does the same, which serves programs that take a command without arguments.
    #[command(after_help = "Examples:
  huff cat app.log.1.huf app.log | grep ERROR   search a rotated log and the live one
  huff cat --range=-1M: big.log.huf             print the last MiB
  rg --pre huffcat ERROR logs                   search a folder with ripgrep")]
    Cat(Cat),
    /// Check that compressed files are intact, and write nothing
    #[command(after_help = "Examples:
  huff test a.huf b.huf   exit with 0 if both are intact
  huff test -rv backups   check and list every .huf file under backups")]
    Test(Test),
    /// Save what is intact in a damaged file
    ///
    /// Zeros take the place of a lost part, so that what follows keeps its offset. If the size of a
    /// loss cannot be told, huff says so. A sector that cannot be read, or a damaged part of the base,
    /// costs only its blocks, and any later ones within 8 MiB that repeat their bytes. OUT is kept, and the exit status is 1 if anything was lost.
    #[command(after_help = "Examples:
  huff recover broken.huf saved   write what is intact, and list what is lost")]
    Recover(Recover),
    /// Store compressed files against another base, or against none
    ///
    /// Each file is decoded and coded again in memory. It is replaced once the new one has been checked
    /// and is on disk. Its content stays the same, so the files that use it as their base keep working.
    /// Files that are done already are skipped, so an interrupted run can be repeated.
    #[command(after_help = "Examples:
  huff rebase -r --base c7 c8                 let c8 stand alone, so that c1 to c7 can go
  huff rebase --base tue --onto mon wed.huf   store wed against mon, so that tue can go")]
    Rebase(Rebase),
    /// Show the sizes of compressed files, how they are coded, and which base they need
    ///
    /// huff compresses blocks of up to 1 MiB, and divides each into streams of similar bytes. A way
    /// of dividing a block is a split, and the column "splits" counts the blocks that use each.
    /// This reads little more than the headers, so use `huff test` to check that a file is intact.
    #[command(after_help = "Examples:
  huff info *.huf              a table with a line for each file
  huff info --json model.huf   the same for a program
  huff info -r tuned           the same for a folder, with what it needs of its base")]
    Info(Info),
    /// Show how the Huffman code for a file, a text or a list of frequencies is built
    #[command(after_help = explain::EXAMPLES)]
    Explain(explain::Arguments),
    /// Print a completion script for a shell
    #[command(after_help = "Examples:
  source <(huff completions bash)
  huff completions fish > ~/.config/fish/completions/huff.fish")]
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page
    #[command(after_help = "Examples:
  huff man | man -l -
  huff man > ~/.local/share/man/man1/huff.1")]
    Man,
    // No command of its own: the help or the version, to be printed.
    #[command(skip)]
    Show(StyledStr),
}

// What compressing and decompressing have in common. A doc comment would replace their help.
#[derive(Args)]
pub struct FileFlags {
    /// The input and the output, or only inputs. A missing input, or -, is stdin
    #[arg(value_name = "FILE", default_value = STANDARD, hide_default_value = true)]
    pub operands: Vec<PathBuf>,
    /// Write the output to this file
    #[arg(short, long, value_name = "OUT", value_hint = ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["stdout", "multiple", "recursive"])]
    pub output: Option<PathBuf>,
    /// Like -m, and put each output under DIR, at its input's path
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    #[arg(conflicts_with_all = ["stdout", "output"])]
    pub output_dir: Option<PathBuf>,
    /// Write to stdout, and take every FILE as an input
    #[arg(short = 'c', long)]
    pub stdout: bool,
    /// Take every FILE as an input, and give each its own output
    #[arg(short, long)]
    pub multiple: bool,
    /// Like -m, and take the files under directories. Symlinks are skipped, and so are files whose
    /// output is up to date, unless you give -f or --rm
    #[arg(short, long)]
    pub recursive: bool,
    /// Replace an existing output, and let compressed data go to or come from a terminal
    #[arg(short, long)]
    pub force: bool,
    /// Keep the input (the default)
    #[arg(short, long, overrides_with = "rm")]
    keep: bool,
    /// Remove the input once the output is safely on disk
    #[arg(long, overrides_with = "keep")]
    pub rm: bool,
    #[command(flatten)]
    pub base: BaseFlag,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct BaseFlag {
    /// A similar file or folder, from which only the differences are stored. It may be compressed.
    /// Decompressing needs the same content again, so keep it
    #[arg(id = "base", long = "base", value_name = "BASE", value_hint = ValueHint::AnyPath)]
    pub path: Option<PathBuf>,
}

#[derive(Args)]
pub struct FindBase {
    /// Look for each file's base beside it, by the name that it has recorded. Use this only on files
    /// that you trust, since they then choose what is read
    #[arg(long, conflicts_with = "base")]
    pub find_base: bool,
}

#[derive(Args)]
pub struct Threads {
    /// Use up to N threads. 0 means one for each core, up to 8
    #[arg(id = "threads", short = 'T', long = "threads", value_name = "N", default_value_t = 0)]
    #[arg(value_hint = ValueHint::Other)]
    pub most: usize,
}

#[derive(Args)]
pub struct Running {
    #[command(flatten)]
    pub threads: Threads,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
pub struct Messages {
    /// Print errors only
    #[arg(short, long, overrides_with = "verbose")]
    pub quiet: bool,
    /// Print a line for each file, even if stderr is not a terminal
    #[arg(short, long, overrides_with = "quiet")]
    pub verbose: bool,
}

impl Messages {
    pub fn reporter(&self) -> Reporter {
        Reporter::new(self.quiet, self.verbose)
    }
}

#[derive(Args)]
pub struct CompressFlags {
    #[command(flatten)]
    pub level: LevelFlags,
    /// When compressing a slow pipe, write out input once it has waited this long. Decompressing
    /// always passes on each block as it arrives
    #[arg(long, value_name = "SECONDS", value_parser = values::seconds, value_hint = ValueHint::Other)]
    pub flush: Option<Duration>,
    /// A hint: the type of the input's numbers as numpy spells it, such as float32, '>u2', bfloat16
    /// or '<i3'. Decompressing needs no hint, and a wrong one costs next to nothing
    #[arg(long, value_name = "TYPE", value_parser = values::DtypeParser, hide_possible_values = true)]
    pub dtype: Option<Dtype>,
    /// A hint: the length of each axis, with the one that varies fastest last, such as 512,512,3
    #[arg(long, value_name = "LENGTHS", value_parser = values::shape, value_hint = ValueHint::Other)]
    pub shape: Option<Box<[u64]>>,
    /// A hint: how many bytes come before the first number
    #[arg(long, value_name = "N", value_parser = values::size, value_hint = ValueHint::Other)]
    pub offset: Option<u64>,
}

#[derive(Args)]
pub struct Limit {
    /// Fail on a compressed file whose original is larger than this, such as 2G. A few kilobytes can
    /// stand for gigabytes, so use it on files that you do not trust
    #[arg(id = "limit", long = "limit", value_name = "SIZE", value_parser = values::size)]
    #[arg(value_hint = ValueHint::Other)]
    pub bytes: Option<u64>,
}

impl Limit {
    pub fn apply(&self, options: Options) -> Options {
        self.bytes.into_iter().fold(options, Options::limit)
    }
}

#[derive(Args)]
pub struct Holes {
    /// Write every zero to disk. Otherwise long runs of zeros become holes, which take no room
    #[arg(long)]
    pub no_sparse: bool,
}

#[derive(Args)]
pub struct RangeFlag {
    /// Write only these bytes of the original, such as 1G:4K, or -1M: for the last MiB. K, M and G are
    /// powers of 1024
    #[arg(id = "range", long = "range", value_name = "START:LENGTH", value_parser = values::range)]
    #[arg(allow_hyphen_values = true, value_hint = ValueHint::Other)]
    pub part: Option<Part>,
}

#[derive(Args)]
#[command(mut_arg("range", |range| range.conflicts_with("rm")))]
pub struct DecompressFlags {
    #[command(flatten)]
    pub find: FindBase,
    #[command(flatten)]
    pub holes: Holes,
    #[command(flatten)]
    pub range: RangeFlag,
    #[command(flatten)]
    pub limit: Limit,
    /// Use the slow and simple decoder, which walks the Huffman tree bit by bit
    #[arg(long)]
    pub reference: bool,
}

#[derive(Args)]
pub struct Cat {
    /// The compressed or plain files. With none, or with -, huff reads stdin
    #[arg(value_name = "FILE", default_value = STANDARD, hide_default_value = true)]
    pub operands: Vec<PathBuf>,
    #[command(flatten)]
    pub range: RangeFlag,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub base: BaseFlag,
    #[command(flatten)]
    pub find: FindBase,
    #[command(flatten)]
    pub threads: Threads,
}

#[derive(Args)]
pub struct Test {
    /// The compressed files. With none, or with -, huff reads stdin
    #[arg(value_name = "FILE", default_value = STANDARD, hide_default_value = true)]
    pub operands: Vec<PathBuf>,
    /// Check the .huf files under directories. Without --base or --find-base, those that need a
    /// folder as their base are checked as far as their own checksums go
    #[arg(short, long)]
    pub recursive: bool,
    /// Use the slow and simple decoder, which walks the Huffman tree bit by bit
    #[arg(long)]
    pub reference: bool,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub base: BaseFlag,
    #[command(flatten)]
    pub find: FindBase,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Recover {
    /// The damaged file, or - for stdin
    #[arg(value_name = "IN")]
    pub input: PathBuf,
    /// The file to write, or - for stdout
    #[arg(value_name = "OUT")]
    pub output: PathBuf,
    /// Replace OUT if it exists
    #[arg(short, long)]
    pub force: bool,
    #[command(flatten)]
    pub base: BaseFlag,
    #[command(flatten)]
    pub find: FindBase,
    #[command(flatten)]
    pub limit: Limit,
    #[command(flatten)]
    pub holes: Holes,
    #[command(flatten)]
    pub messages: Messages,
}

#[derive(Args)]
#[command(
    mut_arg("base", |base| base.value_name("OLD").help("The base that the files need now")),
    mut_arg("huffman", |level| level.conflicts_with(Resettable::Reset).conflicts_with("onto"))
)]
pub struct Rebase {
    /// The compressed files
    #[arg(value_name = "FILE", required = true)]
    pub operands: Vec<PathBuf>,
    /// Take the .huf files under directories
    #[arg(short, long)]
    pub recursive: bool,
    #[command(flatten)]
    pub base: BaseFlag,
    #[command(flatten)]
    pub find: FindBase,
    /// The base that they are to need. Without it they will need none
    #[arg(long, value_name = "NEW", value_hint = ValueHint::AnyPath)]
    pub onto: Option<PathBuf>,
    #[command(flatten)]
    pub level: LevelFlags,
    #[command(flatten)]
    pub running: Running,
}

#[derive(Args)]
pub struct Info {
    /// The compressed files. With none, or with -, huff reads stdin
    #[arg(value_name = "FILE", default_value = STANDARD, hide_default_value = true)]
    pub operands: Vec<PathBuf>,
    /// Show the .huf files under directories
    #[arg(short, long)]
    pub recursive: bool,
    /// Print a JSON array with an object for each file
    #[arg(long)]
    pub json: bool,
}
