//! The Rust side of the Python benchmark: `library FILE THREADS` decompresses the file's content once
//! for each line of its input, and answers with the seconds that it took.

use std::{env, error::Error, fs, io, time::Instant};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, path, threads] = &env::args().collect::<Vec<_>>()[..] else {
        return Err("usage: library FILE THREADS".into());
    };
    let (original, options) = (fs::read(path)?, huff::Options::new().threads(threads.parse()?));
    let (mut packed, mut out) = (Vec::new(), vec![0; original.len()]);
    options.compress(&original, &mut packed);
    options.decompress_into(&packed, &mut out)?;
    if out != original {
        return Err("the round trip changed the data".into());
    }
    for line in io::stdin().lines() {
        line?;
        let start = Instant::now();
        options.decompress_into(&packed, &mut out)?;
        println!("{}", start.elapsed().as_secs_f64());
    }
    Ok(())
}
