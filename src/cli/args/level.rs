//! `--huffman`, `--fast`, `--best` and gzip's `-1` to `-9`, of which the last one given counts.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::Level;

/// Each flag's id is the name or the number of its level.
const IDS: [&str; 12] = ["huffman", "fast", "best", "1", "2", "3", "4", "5", "6", "7", "8", "9"];
const HUFFMAN_HELP: &str = "Only count the bytes and give each a Huffman code. This looks for \
    nothing, and every release can read the output";
const FAST_HELP: &str = "Compress faster (also -1 and -2). Like the default, which is also -3 to \
    -6, this finds repeats and arrays of numbers";
const BEST_HELP: &str = "Compress smaller, and much slower (also -7 to -9)";

pub struct LevelFlags(pub Level);

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        command.args(IDS.map(|id| {
            let flag = Arg::new(id).action(ArgAction::SetTrue).overrides_with_all(IDS);
            match id {
                "huffman" => flag.long(id).short('H').help(HUFFMAN_HELP).conflicts_with("base"),
                "fast" => flag.long(id).help(FAST_HELP),
                "best" => flag.long(id).help(BEST_HELP),
                _ => flag.short(id.chars().next()).hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        let given = IDS.into_iter().find(|id| matches.get_flag(id));
        let level = |id: &str| id.parse().map_or_else(|_| Level::from_name(id), Level::from_number);
        Ok(Self(given.and_then(level).unwrap_or_default()))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
