//! `--best` on the inputs that are hardest to sort, against prose.

use crate::figures::{COMPRESS, DECOMPRESS, largest};
use crate::inputs::corpus::{self, PROSE};
use crate::inputs::periodic;
use crate::report::{table, target::Target};
use crate::{memory, setup::Setup};
use anyhow::Result;
use huff::{Kernel, Level};

const LONGEST: usize = 4 << 20;
const BEST: &str = "huff --best";

pub fn run(setup: &Setup) -> Result<Vec<Target>> {
    table::heading(
        "The worst cases for sorting",
        "`--best` in memory on one thread. Each case has 4 MiB and takes turns with as much prose. \
         Times are the best of their rounds, as multiples of the time for prose.",
    );
    let mut prose = corpus::read(&setup.corpus.file(PROSE))?;
    prose.truncate(LONGEST);
    let measure = |name: &str, bytes: &[u8]| {
        let coders = vec![(BEST.to_owned(), memory::huff(Kernel::default(), Level::Best))];
        anyhow::Ok(memory::compare(name, bytes, coders, setup.arguments.rounds)?.rows.remove(0))
    };
    table::start(&["input"], &["size %", "compress", "decompress"]);
    let mut slowdowns = Vec::new();
    for (name, bytes) in periodic::worst_cases(&prose) {
        let (usual, case) = (measure(PROSE, &prose)?, measure(&name, &bytes)?);
        let [compress, decompress] = [COMPRESS, DECOMPRESS]
            .map(|direction| usual.speeds[direction] / case.speeds[direction]);
        table::row(&[&name], [case.size, compress, decompress].map(|x| table::fixed(Some(x), 2)));
        slowdowns.push(compress);
    }
    table::end();
    let worst = largest(&slowdowns, |&slowdown| Some(slowdown));
    Ok(vec![Target::at_most("the worst case for sorting: time to compress / prose", worst, 3.0)])
}
