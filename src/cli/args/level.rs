//! `--fast`, `--best` and gzip's `-1` to `-9`, of which the last one given counts.

use clap::{Arg, ArgAction, ArgMatches, Args, Command, FromArgMatches};
use huff::Level;

const FAST: [&str; 7] = ["fast", "1", "2", "3", "4", "5", "6"];
const BEST: [&str; 4] = ["best", "7", "8", "9"];
const FAST_HELP: &str = "Compress at full speed (the default; also -1 to -6). This finds arrays of \
    numbers, records, rows and sparse data, but no repeated strings";
const BEST_HELP: &str = "Compress smaller, and much slower (also -7 to -9). This tries more layouts \
    and finds repeats too, so use it for text";

pub struct LevelFlags(pub Level);

impl Args for LevelFlags {
    fn augment_args(command: Command) -> Command {
        command.args(FAST.into_iter().chain(BEST).map(|name| {
            let flag = Arg::new(name).action(ArgAction::SetTrue);
            match name {
                "fast" => flag.long(name).help(FAST_HELP).overrides_with_all(BEST),
                "best" => flag.long(name).help(BEST_HELP),
                _ if FAST.contains(&name) => {
                    flag.short(name.chars().next()).hide(true).overrides_with_all(BEST)
                }
                _ => flag.short(name.chars().next()).hide(true),
            }
        }))
    }

    fn augment_args_for_update(command: Command) -> Command {
        Self::augment_args(command)
    }
}

impl FromArgMatches for LevelFlags {
    fn from_arg_matches(matches: &ArgMatches) -> Result<Self, clap::Error> {
        Ok(Self(if BEST.iter().any(|name| matches.get_flag(name)) {
            Level::Best
        } else {
            Level::Fast
        }))
    }

    fn update_from_arg_matches(&mut self, matches: &ArgMatches) -> Result<(), clap::Error> {
        Self::from_arg_matches(matches).map(|flags| *self = flags)
    }
}
